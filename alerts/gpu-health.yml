groups:
  - name: gpu-node-exporter.gpu-health
    rules:
      - alert: GpuMissing
        expr: gpunode_gpu_up == 0 or ignoring (gpu, uuid) gpunode_gpus < gpunode_gpus_expected
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: A GPU is missing.
          description: >-
            {{ if $labels.gpu }}GPU {{ $labels.gpu }} no longer answers{{ else }}Only {{ $value }} of the expected GPUs answer{{ end }} on {{ $labels.instance }}.
          runbook: docs/runbooks.md#gpumissing

      - alert: GpuNeedsRecovery
        expr: gpunode_gpu_recovery_required{action!="none"} == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: A GPU asks for a reset or a reboot.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} asks for the action {{ $labels.action }} (required is {{ $value }}).
          runbook: docs/runbooks.md#gpuneedsrecovery

      - alert: GpuUncorrectableEccErrors
        expr: max without (severity, scope) (increase(gpunode_gpu_ecc_errors_total{severity="uncorrectable"}[15m]) > 0)
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: A GPU has new uncorrectable memory errors.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} had about {{ $value | printf "%.0f" }} uncorrectable ECC error(s) in 15 minutes.
          runbook: docs/runbooks.md#gpuuncorrectableeccerrors

      - alert: GpuRowRemapFailed
        expr: gpunode_gpu_remap_failed == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: A GPU could not remap a bad memory row.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} reports a row remap failure (flag is {{ $value }}).
          runbook: docs/runbooks.md#gpurowremapfailed

      - alert: GpuMemoryRepairPending
        expr: max without (part) (gpunode_gpu_remap_pending == 1 or gpunode_gpu_retirement_pending == 1 or gpunode_gpu_repair_pending == 1)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A GPU needs a reset to take bad memory out of use.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} has a row remap, page retirement or repair pending (flag is {{ $value }}).
          runbook: docs/runbooks.md#gpumemoryrepairpending

      - alert: GpuMemoryWornOut
        expr: gpunode_gpu_sram_threshold_exceeded == 1 or gpunode_gpu_mem_unrepairable == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A GPU has memory faults beyond repair.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} has passed its SRAM error threshold or has unrepairable memory (flag is {{ $value }}).
          runbook: docs/runbooks.md#gpumemorywornout

      # By timestamp, because increase() misses a series' first event. The second half measures by the
      # node's own clock, in case that is behind.
      - alert: GpuXidCritical
        expr: |-
          time() - gpunode_gpu_xid_last_timestamp_seconds{action=~"reset_gpu|reboot_node"} < 900
          or gpunode_collector_last_success_timestamp_seconds{collector="xid"}
            - ignoring (collector, pci_bus_id, xid, action, gpu, uuid) group_right ()
            gpunode_gpu_xid_last_timestamp_seconds{action=~"reset_gpu|reboot_node"} < 900
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: The kernel logged an Xid that needs a reset or a reboot.
          description: >-
            Xid {{ $labels.xid }} ({{ $labels.action }}) hit {{ $labels.pci_bus_id }} on {{ $labels.instance }} {{ $value | humanizeDuration }} ago.
          runbook: docs/runbooks.md#gpuxidcritical

      - alert: GpuXidNeedsAttention
        expr: time() - gpunode_gpu_xid_last_timestamp_seconds{action=~"check_hardware|unknown"} < 900
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: The kernel logged an Xid that points at hardware or is not in the catalogue.
          description: >-
            Xid {{ $labels.xid }} ({{ $labels.action }}) hit {{ $labels.pci_bus_id }} on {{ $labels.instance }} {{ $value | humanizeDuration }} ago.
          runbook: docs/runbooks.md#gpuxidneedsattention
