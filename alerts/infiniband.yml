# InfiniBand.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.infiniband
    rules:
      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
      - record: problem:gpunode_infiniband:held
        expr: |-
          max without (level, message) (gpunode_problem{code=~"ib_port_down|ib_port_flapping|ib_port_slow"}
            or last_over_time(gpunode_problem{code="ib_port_down"}[3m]) and on (job, instance, device, port) ALERTS{alertname="GpuNodeIbPortDown",alertstate="firing"}
            or last_over_time(gpunode_problem{code="ib_port_flapping"}[3m]) and on (job, instance, device, port) ALERTS{alertname="GpuNodeIbPortFlapping",alertstate="firing"}
            or last_over_time(gpunode_problem{code="ib_port_slow"}[3m]) and on (job, instance, device, port) ALERTS{alertname="GpuNodeIbPortSlow",alertstate="firing"}
          ) or on (job, instance, code, subject) problem:gpunode_infiniband:held and on (job, instance) up == 0

      # A reboot makes the exporter forget that the port was up, and mends no cable.
      - alert: GpuNodeIbPortDown
        expr: |-
          max without (level, code, subject, message) (gpunode_problem{code="ib_port_down"})
          or gpunode_ib_port_up == 0 and on (job, instance, device, port) last_over_time(gpunode_problem{code="ib_port_down"}[1d])
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, device, port) max without (alertstate) (ALERTS{alertname="GpuNodeIbPortDown"}) and on (job, instance, device, port) problem:gpunode_infiniband:held{code="ib_port_down"}
          or on (job, instance, device, port) max without (alertstate) (ALERTS{alertname="GpuNodeIbPortDown"}) and on (job, instance) up == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: An InfiniBand port that was up is down.
          description: Port {{ $labels.port }} of {{ $labels.device }} on {{ $labels.instance }} is down.
          cause: '{{ $p := printf `gpunode_problem{code="ib_port_down",job=%q,instance=%q,device=%q,port=%q}` $labels.job $labels.instance $labels.device $labels.port }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}Only Prometheus has seen this.{{ end }}'
          remedy: Keep the node out of jobs that span nodes, and check the cable, its transceivers and the switch port.
          runbook: docs/runbooks.md#gpunodeibportdown
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeibportdown'

      - alert: GpuNodeIbPortFlapping
        expr: max without (level, code, subject, message) (gpunode_problem{code="ib_port_flapping"} or on (job, instance, subject) problem:gpunode_infiniband:held{code="ib_port_flapping"})
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: An InfiniBand port keeps going down.
          description: Port {{ $labels.port }} of {{ $labels.device }} on {{ $labels.instance }} keeps losing its link.
          cause: '{{ $p := printf `gpunode_problem{code="ib_port_flapping",job=%q,instance=%q,device=%q,port=%q}` $labels.job $labels.instance $labels.device $labels.port }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Clean or replace the cable and its transceivers.
          runbook: docs/runbooks.md#gpunodeibportflapping
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeibportflapping'

      - alert: GpuNodeIbPortSlow
        expr: max without (level, code, subject, message) (gpunode_problem{code="ib_port_slow"} or on (job, instance, subject) problem:gpunode_infiniband:held{code="ib_port_slow"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An InfiniBand port has fallen in rate.
          description: Port {{ $labels.port }} of {{ $labels.device }} on {{ $labels.instance }} runs below the rate that it should have.
          cause: '{{ $p := printf `gpunode_problem{code="ib_port_slow",job=%q,instance=%q,device=%q,port=%q}` $labels.job $labels.instance $labels.device $labels.port }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Reseat the cable, or restart the switch port so that the link trains again.
          runbook: docs/runbooks.md#gpunodeibportslow
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeibportslow'
