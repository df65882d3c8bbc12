groups:
  - name: gpu-node-exporter.units
    rules:
      - alert: GpuNodeUnitDown
        expr: |-
          (gpunode_unit_active == 0 or gpunode_unit_loaded == 0) and gpunode_unit_required == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A required unit is not healthy.
          description: >-
            {{ $labels.unit }} on {{ $labels.instance }} is not loaded and active (healthy is {{ $value }}). Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30
          runbook: docs/runbooks.md#gpunodeunitdown

      # changes() tells a loop from one burst of retries, and from what increase() extrapolates.
      - record: unit:gpunode_crash_loop_restarts:increase10m
        expr: increase(gpunode_unit_restarts_total[10m]) >= 3 and changes(gpunode_unit_restarts_total[10m]) >= 3

      - alert: GpuNodeUnitCrashLooping
        expr: unit:gpunode_crash_loop_restarts:increase10m and gpunode_unit_required == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: A required unit keeps restarting.
          description: >-
            {{ $labels.unit }} on {{ $labels.instance }} restarted about {{ $value | printf "%.0f" }} times in 10 minutes. Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30
          runbook: docs/runbooks.md#gpunodeunitcrashlooping

      - alert: GpuNodeOptionalUnitFailed
        expr: |-
          (
            unit:gpunode_crash_loop_restarts:increase10m
            or max without (state) (gpunode_unit_state{state="failed"} == 1)
          )
          and gpunode_unit_required == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: An optional unit has failed or keeps restarting.
          description: >-
            {{ $labels.unit }} on {{ $labels.instance }} has {{ $value | printf "%.0f" }} recent failure(s). Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30
          runbook: docs/runbooks.md#gpunodeoptionalunitfailed
