apiVersion: v1
kind: Namespace
metadata:
  name: gpu-node-exporter
  labels:
    # The baseline level forbids hostPID and hostPath.
    pod-security.kubernetes.io/enforce: privileged
