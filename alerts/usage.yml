# Usage.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.usage
    rules:
      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
      - record: problem:gpunode_usage:held
        expr: |-
          max without (level, message) (gpunode_problem{code=~"job_stuck|gpus_spinning|gpu_held_idle|memory_unowned|mig_unlisted|disk_full|memory_low"}
            or last_over_time(gpunode_problem{code="job_stuck"}[3m]) and on (job, instance, subject) ALERTS{alertname="GpuJobStuck",alertstate="firing"}
            or last_over_time(gpunode_problem{code="gpus_spinning"}[3m]) and on (job, instance, subject) ALERTS{alertname="GpuSpinning",alertstate="firing"}
            or last_over_time(gpunode_problem{code="gpu_held_idle"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuHeldButIdle",alertstate="firing"}
            or last_over_time(gpunode_problem{code=~"memory_unowned|mig_unlisted"}[3m]) and on (job, instance, subject) ALERTS{alertname="GpuCapacityUnused",alertstate="firing"}
            or last_over_time(gpunode_problem{code="disk_full"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeDiskAlmostFull",alertstate="firing"}
            or last_over_time(gpunode_problem{code="memory_low"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeMemoryLow",alertstate="firing"}
          ) or on (job, instance, code, subject) problem:gpunode_usage:held and on (job, instance) up == 0

      - alert: GpuJobStuck
        expr: max without (level, code, message) (gpunode_problem{code="job_stuck"} or on (job, instance, subject) problem:gpunode_usage:held{code="job_stuck"})
        labels: { severity: warning }
        annotations:
          summary: A batch job spins on its GPUs and does no work.
          description: '{{ $labels.subject }} on {{ $labels.instance }}: A batch job spins on its GPUs and does no work.'
          cause: '{{ $p := printf `gpunode_problem{code="job_stuck",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.subject }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the job's output, starting with any rank at 0%, and cancel or requeue the job if it hangs.
          runbook: docs/runbooks.md#gpujobstuck
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpujobstuck'

      - alert: GpuSpinning
        expr: max without (level, code, message) (gpunode_problem{code="gpus_spinning"} or on (job, instance, subject) problem:gpunode_usage:held{code="gpus_spinning"})
        labels: { severity: info }
        annotations:
          summary: GPUs spin and do no work.
          description: '{{ $labels.subject }} on {{ $labels.instance }}: GPUs spin and do no work.'
          cause: '{{ $p := printf `gpunode_problem{code="gpus_spinning",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.subject }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: If the owner is meant to make progress, look for a rank that hangs; a server that waits for requests needs nothing.
          runbook: docs/runbooks.md#gpuspinning
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuspinning'

      - alert: GpuHeldButIdle
        expr: |-
          gpunode_gpu_workload_idle_seconds >= 3600
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuHeldButIdle"}) and on (job, instance, gpu) problem:gpunode_usage:held{code="gpu_held_idle"}
            unless on (job, instance, gpu) gpunode_problem{code="gpu_held_idle",message!~".*(none now|coming back)[.]"}
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuHeldButIdle"}) and on (job, instance) up == 0
        labels: { severity: info }
        annotations:
          summary: A GPU is held but has done no work for an hour.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} is idle, and still held by its owner.
          cause: '{{ $p := printf `gpunode_problem{code="gpu_held_idle",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}It is past this rule''s threshold.{{ end }}'
          remedy: Ask the owner to free the GPU, unless it is a server that waits for requests.
          runbook: docs/runbooks.md#gpuheldbutidle
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuheldbutidle'

      - alert: GpuCapacityUnused
        expr: max without (level, message) (gpunode_problem{code=~"memory_unowned|mig_unlisted"} or on (job, instance, subject) problem:gpunode_usage:held{code=~"memory_unowned|mig_unlisted"})
        for: 15m
        labels: { severity: info }
        annotations:
          summary: Part of a GPU is of use to nobody.
          description: '{{ $labels.subject }} on {{ $labels.instance }}: Part of a GPU is of use to nobody.'
          cause: '{{ $p := printf `gpunode_problem{job=%q,instance=%q,subject=%q,code=%q}` $labels.job $labels.instance $labels.subject $labels.code }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: '{{ if eq $labels.code "memory_unowned" }}For memory that no process holds, run fuser /dev/nvidia* and reset the GPU if it finds none, or give the exporter the host''s PID namespace.{{ end }}{{ if eq $labels.code "mig_unlisted" }}For MIG with no instance, create one, or let the exporter''s container see the ones that exist.{{ end }}'
          runbook: docs/runbooks.md#gpucapacityunused
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpucapacityunused'

      # A read-only root image never has any space, so a root with none counts only if the exporter says so.
      - alert: GpuNodeDiskAlmostFull
        expr: |-
          gpunode_host_root_available_bytes / gpunode_host_root_size_bytes < 0.05
          and on (job, instance) (gpunode_host_root_available_bytes > 0 or gpunode_problem{code="disk_full"})
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeDiskAlmostFull"}) and on (job, instance) problem:gpunode_usage:held{code="disk_full"}
            unless on (job, instance) gpunode_problem{code="disk_full",message!~".*(none now|coming back)[.]"}
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeDiskAlmostFull"}) and on (job, instance) up == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The root filesystem is almost full.
          description: The root filesystem of {{ $labels.instance }} is almost full{{ range printf `gpunode_host_root_available_bytes{job=%q,instance=%q}` $labels.job $labels.instance | query }}, with {{ .Value | humanize1024 }}B left{{ end }}.
          cause: '{{ $p := printf `gpunode_problem{code="disk_full",job=%q,instance=%q}` $labels.job $labels.instance }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}It is past this rule''s threshold.{{ end }}'
          remedy: Remove old images, models and logs.
          runbook: docs/runbooks.md#gpunodediskalmostfull
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodediskalmostfull'

      - alert: GpuNodeMemoryLow
        expr: |-
          gpunode_host_memory_available_bytes / gpunode_host_memory_total_bytes < 0.03
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeMemoryLow"}) and on (job, instance) problem:gpunode_usage:held{code="memory_low"}
            unless on (job, instance) gpunode_problem{code="memory_low",message!~".*(none now|coming back)[.]"}
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeMemoryLow"}) and on (job, instance) up == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Main memory is almost exhausted.
          description: '{{ $labels.instance }} is short of main memory{{ range printf `gpunode_host_memory_available_bytes{job=%q,instance=%q}` $labels.job $labels.instance | query }}, with {{ .Value | humanize1024 }}B left{{ end }}.'
          cause: '{{ $p := printf `gpunode_problem{code="memory_low",job=%q,instance=%q}` $labels.job $labels.instance }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}It is past this rule''s threshold.{{ end }}'
          remedy: Find what uses the memory, and limit or restart it before the kernel kills something else.
          runbook: docs/runbooks.md#gpunodememorylow
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodememorylow'
