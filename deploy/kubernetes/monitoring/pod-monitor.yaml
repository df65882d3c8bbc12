apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: gpu-node-exporter
  labels:
    app.kubernetes.io/name: gpu-node-exporter
spec:
  # Makes the job gpu-node-exporter, as the rules expect.
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      app.kubernetes.io/name: gpu-node-exporter
  podMetricsEndpoints:
    - port: metrics
      interval: 15s
      scrapeTimeout: 12s
      relabelings:
        # The subject is the node, so its series and alerts must not change when the pod is replaced.
        - { action: replace, sourceLabels: [__meta_kubernetes_pod_node_name], targetLabel: instance }
        - { action: labeldrop, regex: pod|container }
