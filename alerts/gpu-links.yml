groups:
  - name: gpu-node-exporter.gpu-links
    rules:
      - alert: GpuFabricNotReady
        expr: gpunode_gpu_fabric_ready == 0
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: A GPU has not joined the NVLink fabric.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} has not completed its fabric registration (ready is {{ $value }}), so CUDA cannot start on it.
          runbook: docs/runbooks.md#gpufabricnotready

      - alert: GpuSwitchFatalError
        expr: |-
          time() - gpunode_nvswitch_sxid_last_timestamp_seconds{action="reset_gpu"} < 900
          or gpunode_collector_last_success_timestamp_seconds{collector="xid"}
            - ignoring (collector, pci_bus_id, sxid, action) group_right ()
            gpunode_nvswitch_sxid_last_timestamp_seconds{action="reset_gpu"} < 900
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: An NVSwitch logged a fatal error.
          description: >-
            SXid {{ $labels.sxid }} hit the switch {{ $labels.pci_bus_id }} on {{ $labels.instance }} {{ $value | humanizeDuration }} ago.
          runbook: docs/runbooks.md#gpuswitchfatalerror

      - alert: GpuNvlinkDown
        expr: gpunode_gpu_nvlink_up == 0 and max_over_time(gpunode_gpu_nvlink_up[6h]) == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: An NVLink that was up has gone down.
          description: >-
            Link {{ $labels.link }} of GPU {{ $labels.gpu }} on {{ $labels.instance }} is down (up is {{ $value }}).
          runbook: docs/runbooks.md#gpunvlinkdown

      - alert: GpuPcieReplaysRising
        expr: rate(gpunode_gpu_pcie_replays_total[5m]) * 60 > 8
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: A PCIe link keeps resending packets.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} has {{ $value | printf "%.0f" }} PCIe replays a minute.
          runbook: docs/runbooks.md#gpupciereplaysrising
