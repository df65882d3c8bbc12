rule_files: [../recording.yml, ../units.yml]
group_eval_order: [gpu-node-exporter.verdict, gpu-node-exporter.units]
tests:
  - name: GpuNodeUnitDown fires when the unit stops
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1 0x29
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
    alert_rule_test:
      - eval_time: 3m
        alertname: GpuNodeUnitDown
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                unit: k3s.service,
                service_id: k3s,
                severity: critical,
              }
            exp_annotations:
              summary: A required unit is not healthy.
              description: 'k3s.service on a:8080 is not loaded and active (healthy is 0). Logs: GET /services/k3s/logs?since_minutes=30'
              runbook: docs/runbooks.md#gpunodeunitdown

  - name: GpuNodeUnitDown fires when the unit runs but is masked
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
    alert_rule_test:
      - eval_time: 3m
        alertname: GpuNodeUnitDown
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                unit: k3s.service,
                service_id: k3s,
                severity: critical,
              }
            exp_annotations:
              summary: A required unit is not healthy.
              description: 'k3s.service on a:8080 is not loaded and active (healthy is 0). Logs: GET /services/k3s/logs?since_minutes=30'
              runbook: docs/runbooks.md#gpunodeunitdown

  - name: GpuNodeUnitDown stays quiet when the unit restarts
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1 0 0 1x27
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
    alert_rule_test:
      - eval_time: 2m
        alertname: GpuNodeUnitDown
        exp_alerts: []

  - name: GpuNodeUnitDown stays quiet when the unit is optional
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
    alert_rule_test:
      - eval_time: 10m
        alertname: GpuNodeUnitDown
        exp_alerts: []

  - name: GpuNodeUnitCrashLooping fires when the unit reads active at every scrape
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_restarts_total{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0+2x30
    alert_rule_test:
      - eval_time: 12m
        alertname: GpuNodeUnitCrashLooping
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                unit: k3s.service,
                service_id: k3s,
                severity: critical,
              }
            exp_annotations:
              summary: A required unit keeps restarting.
              description: 'k3s.service on a:8080 restarted about 20 times in 10 minutes. Logs: GET /services/k3s/logs?since_minutes=30'
              runbook: docs/runbooks.md#gpunodeunitcrashlooping

  - name: GpuNodeUnitCrashLooping stays quiet when the unit crashes twice
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_restarts_total{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0 1 2x20
    alert_rule_test:
      - eval_time: 4m
        alertname: GpuNodeUnitCrashLooping
        exp_alerts: []

  - name: GpuNodeUnitCrashLooping stays quiet when the unit retries in one burst at boot
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_restarts_total{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0 5x20
    alert_rule_test:
      - eval_time: 4m
        alertname: GpuNodeUnitCrashLooping
        exp_alerts: []

  - name: GpuNodeOptionalUnitFailed fires when the unit fails
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
      - series: gpunode_unit_state{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s",state="failed"}
        values: 1x30
    alert_rule_test:
      - eval_time: 6m
        alertname: GpuNodeOptionalUnitFailed
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                unit: k3s.service,
                service_id: k3s,
                severity: warning,
              }
            exp_annotations:
              summary: An optional unit has failed or keeps restarting.
              description: 'k3s.service on a:8080 has 1 recent failure(s). Logs: GET /services/k3s/logs?since_minutes=30'
              runbook: docs/runbooks.md#gpunodeoptionalunitfailed

  - name: GpuNodeOptionalUnitFailed fires when the unit loops
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 1x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
      - series: gpunode_unit_restarts_total{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0+1x30
    alert_rule_test:
      - eval_time: 12m
        alertname: GpuNodeOptionalUnitFailed
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                unit: k3s.service,
                service_id: k3s,
                severity: warning,
              }
            exp_annotations:
              summary: An optional unit has failed or keeps restarting.
              description: 'k3s.service on a:8080 has 10 recent failure(s). Logs: GET /services/k3s/logs?since_minutes=30'
              runbook: docs/runbooks.md#gpunodeoptionalunitfailed

  - name: GpuNodeOptionalUnitFailed stays quiet when the unit is not installed
    interval: 1m
    input_series:
      - series: gpunode_unit_active{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
      - series: gpunode_unit_loaded{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
      - series: gpunode_unit_required{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s"}
        values: 0x30
      - series: gpunode_unit_state{job="gpu-node-exporter",instance="a:8080",rack="r1",unit="k3s.service",service_id="k3s",state="failed"}
        values: 0x30
    alert_rule_test:
      - eval_time: 10m
        alertname: GpuNodeOptionalUnitFailed
        exp_alerts: []
