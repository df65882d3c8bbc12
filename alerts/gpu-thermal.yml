# Heat and power.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.gpu-thermal
    rules:
      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
      - record: problem:gpunode_thermal:held
        expr: |-
          max without (level, message) (gpunode_problem{code=~"thermal_limit|hardware_slowdown|low_headroom|memory_hot|power_brake|slow_gpu"}
            or last_over_time(gpunode_problem{code="thermal_limit"}[5m]) and on (job, instance, gpu) ALERTS{alertname="GpuAtThermalLimit",alertstate="firing"}
            or last_over_time(gpunode_problem{code="hardware_slowdown"}[5m]) and on (job, instance, gpu) ALERTS{alertname="GpuHardwareSlowdown",alertstate="firing"}
            or last_over_time(gpunode_problem{code="low_headroom"}[5m]) and on (job, instance, gpu) ALERTS{alertname="GpuThermalHeadroomLow",alertstate="firing"}
            or last_over_time(gpunode_problem{code="memory_hot"}[5m]) and on (job, instance, gpu) ALERTS{alertname="GpuMemoryHot",alertstate="firing"}
            or last_over_time(gpunode_problem{code="power_brake"}[5m]) and on (job, instance, gpu) ALERTS{alertname="GpuPowerBrake",alertstate="firing"}
            or last_over_time(gpunode_problem{code="slow_gpu"}[5m]) and on (job, instance, gpu) ALERTS{alertname="GpuSlow",alertstate="firing"}
          ) or on (job, instance, code, subject) problem:gpunode_thermal:held and on (job, instance) up == 0

      # The exporter excuses a card that holds its target temperature, and a cold one that misreports.
      - alert: GpuAtThermalLimit
        expr: |-
          gpunode_gpu_temp_headroom_celsius <= 0 unless ignoring (reason) gpunode_gpu_heat_excused
          or gpunode_gpu_temp_without_limit_celsius >= 95
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuAtThermalLimit"}) and on (job, instance, gpu) problem:gpunode_thermal:held{code="thermal_limit"}
            unless on (job, instance, gpu) gpunode_problem{code="thermal_limit",message!~".*(none now|coming back)[.]"}
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuAtThermalLimit"}) and on (job, instance) up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A GPU is at its thermal limit.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} is too hot{{ range printf `gpunode_gpu_temp_celsius{job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu | query }}, at {{ .Value }} °C{{ end }}.
          cause: '{{ $p := printf `gpunode_problem{code="thermal_limit",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}It is past this rule''s threshold.{{ end }}'
          remedy: Move load off the GPU or lower its power limit, and check the fans, the coolant and the inlet temperature.
          runbook: docs/runbooks.md#gpuatthermallimit
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuatthermallimit'

      - alert: GpuHardwareSlowdown
        expr: max without (level, code, subject, message) (gpunode_problem{code="hardware_slowdown"} or on (job, instance, subject) problem:gpunode_thermal:held{code="hardware_slowdown"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A GPU has cut its clocks to protect itself.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} is in hardware slowdown and runs at half its speed or less.
          cause: '{{ $p := printf `gpunode_problem{code="hardware_slowdown",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Check the cooling if the GPU is hot, and otherwise its power cables and the power supplies.
          runbook: docs/runbooks.md#gpuhardwareslowdown
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuhardwareslowdown'

      - alert: GpuThermalHeadroomLow
        expr: |-
          gpunode_gpu_temp_headroom_celsius <= 5 unless ignoring (reason) gpunode_gpu_heat_excused
          or gpunode_gpu_temp_without_limit_celsius >= 85
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuThermalHeadroomLow"}) and on (job, instance, gpu) problem:gpunode_thermal:held{code="low_headroom"}
            unless on (job, instance, gpu) gpunode_problem{code="low_headroom",message!~".*(none now|coming back)[.]"}
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuThermalHeadroomLow"}) and on (job, instance) up == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A GPU is close to its thermal limit.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} runs hot{{ range printf `gpunode_gpu_temp_celsius{job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu | query }}, at {{ .Value }} °C{{ end }}.
          cause: '{{ $p := printf `gpunode_problem{code="low_headroom",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}It is past this rule''s threshold.{{ end }}'
          remedy: Compare the GPU with its neighbours, and restore the cooling before it reaches its limit.
          runbook: docs/runbooks.md#gputhermalheadroomlow
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gputhermalheadroomlow'

      - alert: GpuMemoryHot
        expr: |-
          gpunode_gpu_mem_temp_headroom_celsius <= 5
          or gpunode_gpu_mem_temp_celsius >= 90 unless gpunode_gpu_mem_temp_limit_celsius
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuMemoryHot"}) and on (job, instance, gpu) problem:gpunode_thermal:held{code="memory_hot"}
            unless on (job, instance, gpu) gpunode_problem{code="memory_hot",message!~".*(none now|coming back)[.]"}
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuMemoryHot"}) and on (job, instance) up == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A GPU's memory is close to its thermal limit.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has hot memory{{ range printf `gpunode_gpu_mem_temp_celsius{job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu | query }}, at {{ .Value }} °C{{ end }}.
          cause: '{{ $p := printf `gpunode_problem{code="memory_hot",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}It is past this rule''s threshold.{{ end }}'
          remedy: Check the cooling; hot memory beside a cool core points at poor contact with the heat sink.
          runbook: docs/runbooks.md#gpumemoryhot
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumemoryhot'

      - alert: GpuPowerBrake
        expr: max without (level, code, subject, message) (gpunode_problem{code="power_brake"} or on (job, instance, subject) problem:gpunode_thermal:held{code="power_brake"})
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: The chassis is braking a GPU.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} is held back by the external power brake.
          cause: '{{ $p := printf `gpunode_problem{code="power_brake",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Look in the management controller for a failed power supply, a lost feed or a power cap.
          runbook: docs/runbooks.md#gpupowerbrake
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpupowerbrake'

      - alert: GpuSlow
        expr: max without (level, code, subject, message) (gpunode_problem{code="slow_gpu"} or on (job, instance, subject) problem:gpunode_thermal:held{code="slow_gpu"})
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A busy GPU runs far below its speed.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} is busy at a low clock, and holds back any job that spans it.
          cause: '{{ $p := printf `gpunode_problem{code="slow_gpu",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Check its cooling and power cables, undo locked clocks with nvidia-smi -rgc, and reset it if it stays slow.
          runbook: docs/runbooks.md#gpuslow
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuslow'
