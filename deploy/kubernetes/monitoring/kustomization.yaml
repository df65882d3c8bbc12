apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: gpu-node-exporter
resources:
  - pod-monitor.yaml
  - rules.generated.yaml
  - dashboards.generated.yaml
