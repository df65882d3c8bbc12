# Without the Prometheus Operator, apply only the exporter folder.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - exporter
  - monitoring
