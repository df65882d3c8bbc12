# Units.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.units
    rules:
      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
      - record: problem:gpunode_units:held
        expr: |-
          max without (level, message) (gpunode_problem{code=~"unit_unhealthy|unit_crash_looping|unit_restarting|optional_unit_failed|timer_stalled|timer_job_failed|timer_job_stuck|reload_failed|reload_stuck"}
            or last_over_time(gpunode_problem{code="unit_unhealthy"}[3m]) and on (job, instance, unit) ALERTS{alertname="GpuNodeUnitDown",alertstate="firing"}
            or last_over_time(gpunode_problem{code="unit_unhealthy"}[3m]) and on (job, instance, unit) ALERTS{alertname="GpuNodeUnitStuckStarting",alertstate="firing"}
            or last_over_time(gpunode_problem{code="unit_crash_looping"}[3m]) and on (job, instance, unit) ALERTS{alertname="GpuNodeUnitCrashLooping",alertstate="firing"}
            or last_over_time(gpunode_problem{code="unit_restarting"}[3m]) and on (job, instance, unit) ALERTS{alertname="GpuNodeUnitRestarting",alertstate="firing"}
            or last_over_time(gpunode_problem{code="optional_unit_failed"}[3m]) and on (job, instance, unit) ALERTS{alertname="GpuNodeOptionalUnitFailed",alertstate="firing"}
            or last_over_time(gpunode_problem{code=~"timer_stalled|timer_job_failed|timer_job_stuck"}[3m]) and on (job, instance, unit) ALERTS{alertname="GpuNodeTimerStalled",alertstate="firing"}
            or last_over_time(gpunode_problem{code=~"reload_failed|reload_stuck"}[3m]) and on (job, instance, unit) ALERTS{alertname="GpuNodeUnitReloadFailed",alertstate="firing"}
          ) or on (job, instance, code, subject) problem:gpunode_units:held and on (job, instance) up == 0

      # A start puts off the page, but does not end one.
      - alert: GpuNodeUnitDown
        expr: |-
          (gpunode_unit_active == 0 or on (job, instance, unit) max without (description, load_state, sub_state, result) (gpunode_unit_info{load_state!="loaded"}))
          unless on (job, instance, unit) (gpunode_unit_at_rest or gpunode_unit_required == 0)
          unless (gpunode_unit_starting == 1 unless on (job, instance, unit) ALERTS{alertname="GpuNodeUnitDown",alertstate="firing"})
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, unit) max without (alertstate) (ALERTS{alertname="GpuNodeUnitDown"}) and on (job, instance, unit) problem:gpunode_units:held{code="unit_unhealthy"}
            unless on (job, instance, unit) gpunode_problem{code="unit_unhealthy",level="degraded"}
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A required unit is not healthy.
          description: '{{ $labels.unit }} on {{ $labels.instance }} is not loaded and active. Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30'
          cause: '{{ $p := printf `gpunode_problem{code="unit_unhealthy",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the unit's logs, mend the cause and start it, or mark it optional if this node does not need it.
          runbook: docs/runbooks.md#gpunodeunitdown
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitdown'

      # The wait of this alert is the time that a unit gets to start.
      - alert: GpuNodeUnitStuckStarting
        expr: |-
          gpunode_unit_starting and on (job, instance, unit) gpunode_problem{code="unit_unhealthy",level="degraded"}
          unless on (job, instance, unit) ALERTS{alertname="GpuNodeUnitDown",alertstate="firing"}
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, unit) max without (alertstate) (ALERTS{alertname="GpuNodeUnitStuckStarting"}) and on (job, instance, unit) problem:gpunode_units:held{code="unit_unhealthy"}
            unless on (job, instance, unit) gpunode_problem{code="unit_unhealthy",level="degraded"}
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: A required unit does not finish starting.
          description: '{{ $labels.unit }} on {{ $labels.instance }} has not become active. Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30'
          cause: '{{ $p := printf `gpunode_problem{code="unit_unhealthy",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the unit's logs to see what it waits for, which is often a download, a mount or another unit.
          runbook: docs/runbooks.md#gpunodeunitstuckstarting
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitstuckstarting'

      - alert: GpuNodeUnitCrashLooping
        expr: max without (level, code, subject, message) (gpunode_problem{code="unit_crash_looping"} or on (job, instance, subject) problem:gpunode_units:held{code="unit_crash_looping"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: A required unit keeps restarting.
          description: '{{ $labels.unit }} on {{ $labels.instance }} keeps restarting. Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30'
          cause: '{{ $p := printf `gpunode_problem{code="unit_crash_looping",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the unit's logs to see why each run ends, and roll back its last change of version or settings.
          runbook: docs/runbooks.md#gpunodeunitcrashlooping
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitcrashlooping'

      - alert: GpuNodeUnitRestarting
        expr: max without (level, code, subject, message) (gpunode_problem{code="unit_restarting"} or on (job, instance, subject) problem:gpunode_units:held{code="unit_restarting"})
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: A unit restarts again and again.
          description: '{{ $labels.unit }} on {{ $labels.instance }} restarts again and again. Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30'
          cause: '{{ $p := printf `gpunode_problem{code="unit_restarting",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the unit's logs to see why each run ends; a slow loop is often a memory leak.
          runbook: docs/runbooks.md#gpunodeunitrestarting
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitrestarting'

      - alert: GpuNodeOptionalUnitFailed
        expr: max without (level, code, subject, message) (gpunode_problem{code="optional_unit_failed"} or on (job, instance, subject) problem:gpunode_units:held{code="optional_unit_failed"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An optional unit has failed or keeps restarting.
          description: '{{ $labels.unit }} on {{ $labels.instance }} has failed or keeps restarting. Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30'
          cause: '{{ $p := printf `gpunode_problem{code="optional_unit_failed",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the unit's logs and mend it, or disable it and run systemctl reset-failed.
          runbook: docs/runbooks.md#gpunodeoptionalunitfailed
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeoptionalunitfailed'

      - alert: GpuNodeTimerStalled
        expr: max without (level, code, subject, message) (gpunode_problem{code=~"timer_stalled|timer_job_failed|timer_job_stuck"} or on (job, instance, subject) problem:gpunode_units:held{code=~"timer_stalled|timer_job_failed|timer_job_stuck"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A timer's job is no longer getting done.
          description: '{{ $labels.unit }} on {{ $labels.instance }} is not getting its scheduled work done. Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30'
          cause: '{{ $p := printf `gpunode_problem{code=~"timer_stalled|timer_job_failed|timer_job_stuck",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the job's journal, mend what the cause names, and run the job once with systemctl restart.
          runbook: docs/runbooks.md#gpunodetimerstalled
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodetimerstalled'

      - alert: GpuNodeUnitReloadFailed
        expr: max without (level, code, subject, message) (gpunode_problem{code=~"reload_failed|reload_stuck"} or on (job, instance, subject) problem:gpunode_units:held{code=~"reload_failed|reload_stuck"})
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: A unit has not taken up its new settings.
          description: '{{ $labels.unit }} on {{ $labels.instance }} has not taken up its new settings. Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30'
          cause: '{{ $p := printf `gpunode_problem{code=~"reload_failed|reload_stuck",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the unit's logs, mend its settings and reload it again; a restart with bad settings may take it down.
          runbook: docs/runbooks.md#gpunodeunitreloadfailed
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitreloadfailed'

      # Only the dashboards of 0.2 need these last two rules. The first spares the second a range over every
      # unit.
      - record: unit:gpunode_restarted:total
        expr: gpunode_unit_restarts_total > 0

      - record: unit:gpunode_crash_loop_restarts:increase10m
        expr: increase(unit:gpunode_restarted:total[10m]) >= 3 and changes(unit:gpunode_restarted:total[10m]) >= 3
