collector:
  xid: true

units:
  - k3s # on worker nodes: k3s-agent
  # Make these required if all your GPU nodes run them.
  - unit: nvidia-persistenced
    optional: true
  - unit: nvidia-fabricmanager
    optional: true
