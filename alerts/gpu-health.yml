# GPU health.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.gpu-health
    rules:
      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
      - record: problem:gpunode_health:held
        expr: |-
          max without (level, message) (gpunode_problem{code=~"gpu_missing|gpu_needs_recovery|memory_error|memory_needs_reset|remap_failed|repair_pending|memory_worn_out|inforom_corrupted|vgpu_unlicensed|change_pending|xid"}
            or last_over_time(gpunode_problem{code="gpu_missing"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuMissing",alertstate="firing"}
            or last_over_time(gpunode_problem{code="gpu_needs_recovery"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuNeedsRecovery",alertstate="firing"}
            or last_over_time(gpunode_problem{code="memory_error"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuUncorrectableEccErrors",alertstate="firing"}
            or last_over_time(gpunode_problem{code="memory_needs_reset"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuMemoryNeedsReset",alertstate="firing"}
            or last_over_time(gpunode_problem{code="remap_failed"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuRowRemapFailed",alertstate="firing"}
            or last_over_time(gpunode_problem{code="repair_pending"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuMemoryRepairPending",alertstate="firing"}
            or last_over_time(gpunode_problem{code="memory_worn_out"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuMemoryWornOut",alertstate="firing"}
            or last_over_time(gpunode_problem{code="inforom_corrupted"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuInforomCorrupted",alertstate="firing"}
            or last_over_time(gpunode_problem{code="vgpu_unlicensed"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuVgpuUnlicensed",alertstate="firing"}
            or last_over_time(gpunode_problem{code="change_pending"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuChangeWaitsForReset",alertstate="firing"}
            or last_over_time(gpunode_problem{code="xid"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuXidCritical",alertstate="firing"}
            or last_over_time(gpunode_problem{code="xid"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuXidNeedsAttention",alertstate="firing"}
          ) or on (job, instance, code, subject) problem:gpunode_health:held and on (job, instance) up == 0

      - alert: GpuMissing
        expr: |-
          gpunode_gpu_up == 0 or ignoring (gpu, uuid) gpunode_gpus < gpunode_gpus_expected
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuMissing"}) and on (job, instance, gpu) problem:gpunode_health:held{code="gpu_missing"}
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: A GPU is missing.
          description: '{{ with $labels.gpu }}GPU {{ . }} does not answer{{ else }}Fewer GPUs than expected answer{{ end }} on {{ $labels.instance }}.'
          cause: '{{ $p := printf `gpunode_problem{code="gpu_missing",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Drain the node and reboot it, with a power cycle if need be, unless the cause calls for something else.
          runbook: docs/runbooks.md#gpumissing
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumissing'

      - alert: GpuNeedsRecovery
        expr: |-
          gpunode_gpu_recovery_required{action!="none"} == 1
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuNeedsRecovery"}) and on (job, instance, gpu) problem:gpunode_health:held{code="gpu_needs_recovery"}
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: A GPU asks for a reset or a reboot.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} asks for the action {{ $labels.action }}.
          cause: '{{ $p := printf `gpunode_problem{code="gpu_needs_recovery",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Stop the GPU's work, then reset it or reboot the node, whichever it asks for.
          runbook: docs/runbooks.md#gpuneedsrecovery
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuneedsrecovery'

      - alert: GpuUncorrectableEccErrors
        expr: max without (level, code, subject, message) (gpunode_problem{code="memory_error"} or on (job, instance, subject) problem:gpunode_health:held{code="memory_error"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: A GPU has new uncorrectable memory errors.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has new uncorrectable ECC errors.
          cause: '{{ $p := printf `gpunode_problem{code="memory_error",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Reset the GPU, and restart its jobs from a checkpoint older than the error.
          runbook: docs/runbooks.md#gpuuncorrectableeccerrors
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuuncorrectableeccerrors'

      - alert: GpuMemoryNeedsReset
        expr: max without (level, code, subject, message) (gpunode_problem{code="memory_needs_reset"} or on (job, instance, subject) problem:gpunode_health:held{code="memory_needs_reset"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A GPU has not been reset since an uncorrectable memory error.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has had uncorrectable ECC errors since its last reset.
          cause: '{{ $p := printf `gpunode_problem{code="memory_needs_reset",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Stop the GPU's work and reset it, or reboot the node.
          runbook: docs/runbooks.md#gpumemoryneedsreset
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumemoryneedsreset'

      - alert: GpuRowRemapFailed
        expr: max without (level, code, subject, message) (gpunode_problem{code="remap_failed"} or on (job, instance, subject) problem:gpunode_health:held{code="remap_failed"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: A GPU could not remap a bad memory row.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} reports a row remap failure.
          cause: '{{ $p := printf `gpunode_problem{code="remap_failed",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Take the GPU out of service, and ask the vendor for a replacement.
          runbook: docs/runbooks.md#gpurowremapfailed
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpurowremapfailed'

      - alert: GpuMemoryRepairPending
        expr: max without (level, code, subject, message) (gpunode_problem{code="repair_pending"} or on (job, instance, subject) problem:gpunode_health:held{code="repair_pending"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A GPU needs a reset to take bad memory out of use.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has a row remap, page retirement or repair pending.
          cause: '{{ $p := printf `gpunode_problem{code="repair_pending",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Stop the GPU's work and reset it, or reboot the node.
          runbook: docs/runbooks.md#gpumemoryrepairpending
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumemoryrepairpending'

      - alert: GpuMemoryWornOut
        expr: max without (level, code, subject, message) (gpunode_problem{code="memory_worn_out"} or on (job, instance, subject) problem:gpunode_health:held{code="memory_worn_out"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A GPU has memory faults beyond repair.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has passed its SRAM error threshold or has unrepairable memory.
          cause: '{{ $p := printf `gpunode_problem{code="memory_worn_out",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Move work off the GPU, and send the vendor the output of nvidia-bug-report.sh.
          runbook: docs/runbooks.md#gpumemorywornout
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumemorywornout'

      - alert: GpuInforomCorrupted
        expr: max without (level, code, subject, message) (gpunode_problem{code="inforom_corrupted"} or on (job, instance, subject) problem:gpunode_health:held{code="inforom_corrupted"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A GPU's infoROM is corrupted.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} cannot keep its record of bad memory.
          cause: '{{ $p := printf `gpunode_problem{code="inforom_corrupted",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Ask the vendor to repair or replace the GPU, since it can lose its record of bad memory.
          runbook: docs/runbooks.md#gpuinforomcorrupted
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuinforomcorrupted'

      - alert: GpuVgpuUnlicensed
        expr: max without (level, code, subject, message) (gpunode_problem{code="vgpu_unlicensed"} or on (job, instance, subject) problem:gpunode_health:held{code="vgpu_unlicensed"})
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A vGPU has no licence.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has no licence, and its driver will slow it down.
          cause: '{{ $p := printf `gpunode_problem{code="vgpu_unlicensed",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the logs of nvidia-gridd, and check the licence server, the client token and the clock.
          runbook: docs/runbooks.md#gpuvgpuunlicensed
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuvgpuunlicensed'

      - alert: GpuChangeWaitsForReset
        expr: max without (level, code, subject, message) (gpunode_problem{code="change_pending"} or on (job, instance, subject) problem:gpunode_health:held{code="change_pending"})
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A change of a GPU's mode waits for a reset.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} will change its mode at the next reset.
          cause: '{{ $p := printf `gpunode_problem{code="change_pending",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Reset the GPU or reboot the node when its work allows, or undo the change.
          runbook: docs/runbooks.md#gpuchangewaitsforreset
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuchangewaitsforreset'

      - alert: GpuXidCritical
        expr: |-
          gpunode_gpu_xid_unresolved{action=~"reset_gpu|reboot_node"} == 1
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuXidCritical"}) and on (job, instance, gpu) problem:gpunode_health:held{code="xid"}
            unless on (job, instance, gpu) gpunode_problem{code="xid",message!~".*(none now|coming back)[.]"}
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The kernel logged an Xid that needs a reset or a reboot.
          description: Xid {{ $labels.xid }} ({{ $labels.action }}) hit {{ with $labels.gpu }}GPU {{ . }} at {{ end }}{{ $labels.pci_bus_id }} on {{ $labels.instance }}.
          cause: '{{ $p := printf `gpunode_problem{code="xid",job=%q,instance=%q,gpu=%q,message=~".* Xid %s[.].*"}` $labels.job $labels.instance $labels.gpu $labels.xid }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Stop the GPU's work and reset it, or reboot the node if the Xid calls for that, then run any job on the GPU.
          runbook: docs/runbooks.md#gpuxidcritical
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuxidcritical'

      - alert: GpuXidNeedsAttention
        expr: |-
          gpunode_gpu_xid_unresolved{action=~"check_hardware|unknown"} == 1
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuXidNeedsAttention"}) and on (job, instance, gpu) problem:gpunode_health:held{code="xid"}
            unless on (job, instance, gpu) gpunode_problem{code="xid",message!~".*(none now|coming back)[.]"}
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: The kernel logged an Xid that points at hardware or is not in the catalogue.
          description: Xid {{ $labels.xid }} ({{ $labels.action }}) hit {{ with $labels.gpu }}GPU {{ . }} at {{ end }}{{ $labels.pci_bus_id }} on {{ $labels.instance }}.
          cause: '{{ $p := printf `gpunode_problem{code="xid",job=%q,instance=%q,gpu=%q,message=~".* Xid %s[.].*"}` $labels.job $labels.instance $labels.gpu $labels.xid }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: For Xid 54 check the card's power cables, and look any other code up in NVIDIA's Xid catalogue.
          runbook: docs/runbooks.md#gpuxidneedsattention
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuxidneedsattention'
