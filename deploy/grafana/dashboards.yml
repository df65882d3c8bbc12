apiVersion: 1
providers:
  - name: gpu-node-exporter
    folder: GPU nodes
    type: file
    options:
      path: /etc/grafana/dashboards
