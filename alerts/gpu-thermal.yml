groups:
  - name: gpu-node-exporter.gpu-thermal
    rules:
      # Each recorded series is empty on a healthy node, and saves its two alerts a second pass over every GPU.
      - record: gpu:gpunode_low_headroom:celsius
        expr: gpunode_gpu_temp_headroom_celsius <= 5

      - record: gpu:gpunode_power_brake:max
        expr: max without (reason) (gpunode_gpu_throttle_active{reason="hw_power_brake_slowdown"} == 1)

      # Fixed temperatures apply only to cards that report no limit of their own.
      - record: gpu:gpunode_hot_without_limit:celsius
        expr: gpunode_gpu_temp_celsius >= 85 unless gpunode_gpu_temp_headroom_celsius

      - alert: GpuAtThermalLimit
        expr: gpu:gpunode_low_headroom:celsius <= 0 or gpu:gpunode_hot_without_limit:celsius >= 95
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A GPU is at its thermal limit.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} {{ if gt $value 50.0 }}is at {{ $value }} °C and reports no limit{{ else }}has {{ $value }} °C of thermal headroom{{ end }}.
          runbook: docs/runbooks.md#gpuatthermallimit

      # The power brake sets hw_slowdown too, and has a warning of its own.
      - alert: GpuHardwareSlowdown
        expr: |-
          max without (reason) (
            gpunode_gpu_throttle_active{reason="hw_thermal_slowdown"} == 1
            or (gpunode_gpu_throttle_active{reason="hw_slowdown"} == 1 unless ignoring (reason) gpu:gpunode_power_brake:max)
          )
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A GPU has cut its clocks to protect itself.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} is in hardware slowdown (flag is {{ $value }}) and runs at half its speed or less.
          runbook: docs/runbooks.md#gpuhardwareslowdown

      - alert: GpuThermalHeadroomLow
        expr: gpu:gpunode_low_headroom:celsius or gpu:gpunode_hot_without_limit:celsius
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A GPU is close to its thermal limit.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} {{ if gt $value 50.0 }}is at {{ $value }} °C and reports no limit{{ else }}has {{ $value }} °C of thermal headroom{{ end }}.
          runbook: docs/runbooks.md#gputhermalheadroomlow

      - alert: GpuMemoryHot
        expr: |-
          gpunode_gpu_mem_temp_celsius >= gpunode_gpu_mem_temp_limit_celsius - 5
          or (gpunode_gpu_mem_temp_celsius >= 90 unless gpunode_gpu_mem_temp_limit_celsius)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A GPU's memory is close to its thermal limit.
          description: >-
            The memory of GPU {{ $labels.gpu }} on {{ $labels.instance }} is at {{ $value }} °C.
          runbook: docs/runbooks.md#gpumemoryhot

      - alert: GpuPowerBrake
        expr: gpu:gpunode_power_brake:max
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: The chassis is braking a GPU.
          description: >-
            GPU {{ $labels.gpu }} on {{ $labels.instance }} is held back by the external power brake (flag is {{ $value }}).
          runbook: docs/runbooks.md#gpupowerbrake
