groups:
  - name: gpu-node-exporter.usage
    # None of these is urgent.
    interval: 1m
    rules:
      # The windows see work between two evaluations, and keep a failed scrape from restarting the hour.
      - alert: GpuHeldButIdle
        expr: |-
          last_over_time(gpunode_gpu_workload_processes[3m])
          and ignoring (unit, container_id, pod_uid) max_over_time(gpunode_gpu_util_ratio[3m]) < 0.01
        for: 60m
        labels:
          severity: info
        annotations:
          summary: A GPU is held but has done no work for an hour.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} is idle and held by {{ $value }} process(es) of {{ or $labels.pod_uid $labels.container_id $labels.unit "an unknown owner" }}.
          runbook: docs/runbooks.md#gpuheldbutidle

      # A read-only root image, as in a confidential VM, never has any space.
      - alert: GpuNodeDiskAlmostFull
        expr: |-
          gpunode_host_root_available_bytes / gpunode_host_root_size_bytes < 0.05
          and max_over_time(gpunode_host_root_available_bytes[6h]) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The root filesystem is almost full.
          description: >-
            {{ $labels.instance }} has {{ $value | humanizePercentage }} of its root filesystem left.
          runbook: docs/runbooks.md#gpunodediskalmostfull

      - alert: GpuNodeMemoryLow
        expr: gpunode_host_memory_available_bytes / gpunode_host_memory_total_bytes < 0.03
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Main memory is almost exhausted.
          description: >-
            {{ $labels.instance }} has {{ $value | humanizePercentage }} of its main memory available.
          runbook: docs/runbooks.md#gpunodememorylow
