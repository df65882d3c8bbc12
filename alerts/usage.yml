groups:
  - name: gpu-node-exporter.usage
    # These read hours of samples and are not urgent.
    interval: 1m
    rules:
      - alert: GpuHeldButIdle
        expr: |-
          gpunode_gpu_workload_processes
          and gpunode_gpu_workload_processes offset 1h
          and ignoring (unit, container_id, pod_uid) max_over_time(gpunode_gpu_util_ratio[1h]) < 0.01
        for: 5m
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
