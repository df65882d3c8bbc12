# A confidential k3s guest: one port, open only to clients with a certificate.
web:
  listen_address: 0.0.0.0:8080
  tls_cert: /etc/gpu-node-exporter/server.crt
  tls_key: /etc/gpu-node-exporter/server.key
  require_tls: true
  client_ca: /etc/gpu-node-exporter/clients.crt
  require_client_cert: true

# Scrapes answer at once, however long nvidia-smi takes.
collect:
  interval: 15s

gpu:
  expected_count: 8

collector:
  xid: true

units:
  - admission-controller
  - system-manager
  - attestation-service
  - k3s
  - nvidia-persistenced
  - nvidia-fabricmanager
  - infiniband-config
