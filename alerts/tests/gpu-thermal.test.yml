rule_files: [../recording.yml, ../gpu-thermal.yml]
group_eval_order: [gpu-node-exporter.verdict, gpu-node-exporter.gpu-thermal]
tests:
  - name: GpuAtThermalLimit fires when no headroom is left
    interval: 1m
    input_series:
      - series: gpunode_gpu_temp_headroom_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: -2x10
      - series: gpunode_gpu_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 89x10
    alert_rule_test:
      - eval_time: 2m
        alertname: GpuAtThermalLimit
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: critical,
              }
            exp_annotations:
              summary: A GPU is at its thermal limit.
              description: 'GPU 3 on a:8080 has -2 °C of thermal headroom.'
              runbook: docs/runbooks.md#gpuatthermallimit

  - name: GpuAtThermalLimit fires when a card with no limit is very hot
    interval: 1m
    input_series:
      - series: gpunode_gpu_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 96x10
    alert_rule_test:
      - eval_time: 2m
        alertname: GpuAtThermalLimit
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: critical,
              }
            exp_annotations:
              summary: A GPU is at its thermal limit.
              description: 'GPU 3 on a:8080 is at 96 °C and reports no limit.'
              runbook: docs/runbooks.md#gpuatthermallimit

  - name: GpuAtThermalLimit stays quiet when a card with a high limit has a degree left
    interval: 1m
    input_series:
      - series: gpunode_gpu_temp_headroom_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 1x10
      - series: gpunode_gpu_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 96x10
    alert_rule_test:
      - eval_time: 5m
        alertname: GpuAtThermalLimit
        exp_alerts: []

  - name: GpuHardwareSlowdown fires when heat slows the GPU
    interval: 1m
    input_series:
      - series: gpunode_gpu_throttle_active{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",reason="hw_slowdown"}
        values: 1x10
      - series: gpunode_gpu_throttle_active{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",reason="hw_thermal_slowdown"}
        values: 1x10
    alert_rule_test:
      - eval_time: 2m
        alertname: GpuHardwareSlowdown
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: critical,
              }
            exp_annotations:
              summary: A GPU has cut its clocks to protect itself.
              description: 'GPU 3 on a:8080 is in hardware slowdown (flag is 1) and runs at half its speed or less.'
              runbook: docs/runbooks.md#gpuhardwareslowdown

  - name: GpuHardwareSlowdown fires when an old driver names no cause
    interval: 1m
    input_series:
      - series: gpunode_gpu_throttle_active{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",reason="hw_slowdown"}
        values: 1x10
    alert_rule_test:
      - eval_time: 2m
        alertname: GpuHardwareSlowdown
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: critical,
              }
            exp_annotations:
              summary: A GPU has cut its clocks to protect itself.
              description: 'GPU 3 on a:8080 is in hardware slowdown (flag is 1) and runs at half its speed or less.'
              runbook: docs/runbooks.md#gpuhardwareslowdown

  - name: GpuHardwareSlowdown stays quiet when the cause is the power brake or the power cap
    interval: 1m
    input_series:
      - series: gpunode_gpu_throttle_active{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",reason="hw_slowdown"}
        values: 1x10
      - series: gpunode_gpu_throttle_active{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",reason="hw_power_brake_slowdown"}
        values: 1x10
      - series: gpunode_gpu_throttle_active{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",reason="sw_power_cap"}
        values: 1x10
    alert_rule_test:
      - eval_time: 5m
        alertname: GpuHardwareSlowdown
        exp_alerts: []

  - name: GpuThermalHeadroomLow fires when five degrees are left
    interval: 1m
    input_series:
      - series: gpunode_gpu_temp_headroom_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 5x20
      - series: gpunode_gpu_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 78x20
    alert_rule_test:
      - eval_time: 5m
        alertname: GpuThermalHeadroomLow
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: warning,
              }
            exp_annotations:
              summary: A GPU is close to its thermal limit.
              description: 'GPU 3 on a:8080 has 5 °C of thermal headroom.'
              runbook: docs/runbooks.md#gputhermalheadroomlow

  - name: GpuThermalHeadroomLow fires when a card with no limit is hot
    interval: 1m
    input_series:
      - series: gpunode_gpu_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 85x20
    alert_rule_test:
      - eval_time: 5m
        alertname: GpuThermalHeadroomLow
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: warning,
              }
            exp_annotations:
              summary: A GPU is close to its thermal limit.
              description: 'GPU 3 on a:8080 is at 85 °C and reports no limit.'
              runbook: docs/runbooks.md#gputhermalheadroomlow

  - name: GpuThermalHeadroomLow stays quiet when a card with a high limit is hot
    interval: 1m
    input_series:
      - series: gpunode_gpu_temp_headroom_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 6x20
      - series: gpunode_gpu_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 87x20
    alert_rule_test:
      - eval_time: 10m
        alertname: GpuThermalHeadroomLow
        exp_alerts: []

  - name: GpuMemoryHot fires when it nears its own limit
    interval: 1m
    input_series:
      - series: gpunode_gpu_mem_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 81x20
      - series: gpunode_gpu_mem_temp_limit_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 85x20
    alert_rule_test:
      - eval_time: 5m
        alertname: GpuMemoryHot
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: warning,
              }
            exp_annotations:
              summary: A GPU's memory is close to its thermal limit.
              description: 'The memory of GPU 3 on a:8080 is at 81 °C.'
              runbook: docs/runbooks.md#gpumemoryhot

  - name: GpuMemoryHot fires when it has no stated limit
    interval: 1m
    input_series:
      - series: gpunode_gpu_mem_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 90x20
    alert_rule_test:
      - eval_time: 5m
        alertname: GpuMemoryHot
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: warning,
              }
            exp_annotations:
              summary: A GPU's memory is close to its thermal limit.
              description: 'The memory of GPU 3 on a:8080 is at 90 °C.'
              runbook: docs/runbooks.md#gpumemoryhot

  - name: GpuMemoryHot stays quiet when its limit is far off
    interval: 1m
    input_series:
      - series: gpunode_gpu_mem_temp_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 92x20
      - series: gpunode_gpu_mem_temp_limit_celsius{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 105x20
    alert_rule_test:
      - eval_time: 10m
        alertname: GpuMemoryHot
        exp_alerts: []

  - name: GpuPowerBrake fires when the flag is set
    interval: 1m
    input_series:
      - series: gpunode_gpu_throttle_active{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",reason="hw_power_brake_slowdown"}
        values: 1x30
    alert_rule_test:
      - eval_time: 2m
        alertname: GpuPowerBrake
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: warning,
              }
            exp_annotations:
              summary: The chassis is braking a GPU.
              description: 'GPU 3 on a:8080 is held back by the external power brake (flag is 1).'
              runbook: docs/runbooks.md#gpupowerbrake

  - name: GpuPowerBrake stays quiet when the flag is set for one scrape
    interval: 1m
    input_series:
      - series: gpunode_gpu_throttle_active{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",reason="hw_power_brake_slowdown"}
        values: 0 1 0x20
    alert_rule_test:
      - eval_time: 1m
        alertname: GpuPowerBrake
        exp_alerts: []
