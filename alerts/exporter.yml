groups:
  - name: gpu-node-exporter.exporter
    rules:
      - alert: GpuNodeExporterDown
        expr: instance:gpunode_up:max == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A GPU node does not answer scrapes.
          description: >-
            The exporter on {{ $labels.instance }} cannot be scraped (up is {{ $value }}), so the state of the node is unknown.
          runbook: docs/runbooks.md#gpunodeexporterdown

      - alert: GpuNodeExporterAbsent
        expr: absent(instance:gpunode_up:max)
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Prometheus knows of no GPU node.
          description: >-
            No target has the job name in recording.yml (absent is {{ $value }}), so a node that goes down pages nobody.
          runbook: docs/runbooks.md#gpunodeexporterabsent

      - alert: GpuNodeSystemdUnavailable
        expr: gpunode_collector_success{collector="systemd"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: systemd cannot be queried.
          description: >-
            systemctl fails on {{ $labels.instance }} (success is {{ $value }}), so its units are not watched. GET /overview names the cause.
          runbook: docs/runbooks.md#gpunodesystemdunavailable

      - alert: GpuNodeNvidiaSmiFailing
        expr: gpunode_collector_success{collector="gpu"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: nvidia-smi fails.
          description: >-
            nvidia-smi fails on {{ $labels.instance }} (success is {{ $value }}). GET /overview names the cause.
          runbook: docs/runbooks.md#gpunodenvidiasmifailing

      - alert: GpuNodeCommandStuck
        expr: gpunode_command_stuck_seconds{command=~"systemctl|nvidia-smi"} > 15
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: A command cannot be killed.
          description: >-
            {{ $labels.command }} on {{ $labels.instance }} has been running for {{ $value | humanizeDuration }} and does not die.
          runbook: docs/runbooks.md#gpunodecommandstuck

      # Catches a collector that fails too fitfully for the alerts above. The two left out fail only with gpu.
      - alert: GpuNodeCollectorFailing
        expr: |-
          avg_over_time(gpunode_collector_success{collector!~"workloads|processes"}[10m]) < 0.75
          and gpunode_collector_success
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: A collector fails much of the time.
          description: >-
            Only {{ $value | humanizePercentage }} of the runs of the {{ $labels.collector }} collector on {{ $labels.instance }} worked in 10 minutes.
          runbook: docs/runbooks.md#gpunodecollectorfailing

      - alert: GpuNodeCollectionSlow
        expr: gpunode_collector_duration_seconds > 7 and gpunode_collector_success == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Collection is close to the default timeouts.
          description: >-
            The {{ $labels.collector }} collector on {{ $labels.instance }} takes {{ $value | humanizeDuration }}.
          runbook: docs/runbooks.md#gpunodecollectionslow

      # The second test keeps a node whose clock is behind from looking stale.
      - alert: GpuNodeCollectionStale
        expr: |-
          time() - (gpunode_collector_last_success_timestamp_seconds < time() - 600)
          and changes(gpunode_collector_last_success_timestamp_seconds[10m]) == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A collector has no recent result.
          description: >-
            The {{ $labels.collector }} collector on {{ $labels.instance }} last worked {{ $value | humanizeDuration }} ago.
          runbook: docs/runbooks.md#gpunodecollectionstale
