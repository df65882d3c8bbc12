{{ if include "gpu-node-exporter.monitored" . -}}
# Written by "npm run generate" from deploy/kubernetes/
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: gpu-node-exporter
  labels: {{ merge (fromJson `{"app.kubernetes.io/name":"gpu-node-exporter"}`) (.Values.monitoring.labels | default dict) | toJson }}
  namespace: {{ .Release.Namespace | toJson }}
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      app.kubernetes.io/name: gpu-node-exporter
  podMetricsEndpoints:
    - port: metrics
      interval: 15s
      scrapeTimeout: 12s
      relabelings:
        - action: replace
          sourceLabels:
            - __meta_kubernetes_pod_node_name
          targetLabel: instance
        - action: labeldrop
          regex: pod|container
      authorization: {{ if .Values.tokenSecret }}{"type":"Bearer","credentials":{"name":{{ .Values.tokenSecret | toJson }},"key":"token"}}{{ else }}null{{ end }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: gpu-node-exporter
  labels: {{ merge (fromJson `{"app.kubernetes.io/name":"gpu-node-exporter"}`) (.Values.monitoring.labels | default dict) | toJson }}
  namespace: {{ .Release.Namespace | toJson }}
spec:
  groups:
    - name: gpu-node-exporter.confidential
      rules:
        - record: problem:gpunode_confidential:held
          expr: |-
            max without (level, message) (gpunode_problem{code="gpu_not_ready"}
              or last_over_time(gpunode_problem{code="gpu_not_ready"}[3m]) and on (job, instance) ALERTS{alertname="GpuConfidentialNotReady",alertstate="firing"}
            ) or on (job, instance, code, subject) problem:gpunode_confidential:held and on (job, instance) up == 0
        - alert: GpuConfidentialNotReady
          expr: |-
            gpunode_cc_ready == 0 and gpunode_cc_enabled == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuConfidentialNotReady"}) and on (job, instance) problem:gpunode_confidential:held{code="gpu_not_ready"}
          for: 10m
          labels:
            severity: critical
          annotations:
            summary: Confidential GPUs are not ready for work.
            description: The GPUs of {{ "{{" }} $labels.instance }} are in confidential mode and have not been set ready.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="gpu_not_ready",job=%q,instance=%q}` $labels.job $labels.instance }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the logs of the unit that attests, and check that it can reach its verifier.
            runbook: docs/runbooks.md#gpuconfidentialnotready
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuconfidentialnotready'
    - name: gpu-node-exporter.exporter
      rules:
        - alert: GpuNodeExporterDown
          expr: |-
            up == 0 and on (job, instance) instance:gpunode_up:max
            or on (job, instance) min_over_time(instance:gpunode_up:max[3m]) == 0 and on (job, instance) ALERTS{alertname="GpuNodeExporterDown",alertstate="firing"}
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: A GPU node does not answer scrapes.
            description: The exporter on {{ "{{" }} $labels.instance }} cannot be scraped, so the state of the node is unknown.
            cause: "{{ "{{" }} range printf `scrape_duration_seconds{job=%q,instance=%q}` $labels.job $labels.instance | query }}The last scrape ended after {{ "{{" }} .Value | humanizeDuration }}. {{ "{{" }} end }}A quick failure points at the exporter, its certificate or its token, and a slow one at the node or the network."
            remedy: Read the target's error on Prometheus's targets page, then start the exporter, or restart the node from its console.
            runbook: docs/runbooks.md#gpunodeexporterdown
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeexporterdown'
        - record: instance_fault:gpunode_new_page:info
          expr: |-
            group by (job, instance, fault, unit) (
              label_replace(ALERTS{alertname="GpuNodeExporterDown"}, "fault", "$1", "alertname", "(.+)")
              unless on (job, instance, alertname, unit) ALERTS{alertstate="firing",severity="critical"} offset 3m
            )
        - alert: GpuNodesUnreachable
          expr: |-
            max without (alertname, alertstate, alertgroup) (ALERTS{alertname="GpuNodeExporterDown",alertstate="firing"})
            and on (job, instance) (
              instance_fault:gpunode_new_page:info{fault="GpuNodeExporterDown"} and on (job) count by (job) (group by (instance, job) (instance_fault:gpunode_new_page:info{fault="GpuNodeExporterDown"})) >= 3
              or ALERTS{alertname="GpuNodesUnreachable"}
            )
          labels:
            severity: critical
          annotations:
            summary: Several GPU nodes stopped answering together.
            description: "{{ "{{" }} $labels.instance }} is one of 3 or more nodes of {{ "{{" }} $labels.job }} that stopped answering within minutes of each other."
            cause: "{{ "{{" }} range printf `scrape_duration_seconds{job=%q,instance=%q}` $labels.job $labels.instance | query }}The last scrape ended after {{ "{{" }} .Value | humanizeDuration }}. {{ "{{" }} end }}A quick failure points at the exporter, its certificate or its token, and a slow one at the node or the network."
            remedy: "Look for what they share: a switch, a power feed, a firewall rule, a token or a certificate."
            runbook: docs/runbooks.md#gpunodesunreachable
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodesunreachable'
        - alert: GpuNodeScrapesFailing
          expr: |-
            changes(instance:gpunode_up:max[15m]) >= 4
            and on (job, instance) (avg_over_time(instance:gpunode_up:max[15m]) < 0.7 or ALERTS{alertname="GpuNodeScrapesFailing",alertstate="firing"})
          for: 2m
          labels:
            severity: warning
          annotations:
            summary: A GPU node answers only some scrapes.
            description: The scrapes of {{ "{{" }} $labels.instance }} fail again and again.
            remedy: Read the target's error on Prometheus's targets page, and set --collect.interval if it times out.
            runbook: docs/runbooks.md#gpunodescrapesfailing
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodescrapesfailing'
        - alert: GpuNodeCollectionStale
          expr: |-
            last_over_time(gpunode_collector_last_success_timestamp_seconds{collector=~"gpu|systemd"}[3m])
            == last_over_time(gpunode_collector_last_success_timestamp_seconds{collector=~"gpu|systemd"}[3m] offset 10m)
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: A collector has no recent result.
            description: The {{ "{{" }} $labels.collector }} collector on {{ "{{" }} $labels.instance }} has had no result for over 10 minutes.
            remedy: Mend the cause that the exporter's log gives, or shorten --collect.interval.
            runbook: docs/runbooks.md#gpunodecollectionstale
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodecollectionstale'
        - record: instance:gpunode_last_seen:timestamp_seconds
          expr: |-
            timestamp(instance:gpunode_up:max)
            or on (instance) instance:gpunode_last_seen:timestamp_seconds > time() - 86400
        - alert: GpuNodeVanished
          expr: time() - instance:gpunode_last_seen:timestamp_seconds unless on (instance) instance:gpunode_up:max
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: A GPU node has left service discovery.
            description: "{{ "{{" }} $labels.instance }} has not been a target for {{ "{{" }} $value | humanizeDuration }}, so nothing watches it."
            remedy: Restore its target, or silence this alert for a day if the node was retired.
            runbook: docs/runbooks.md#gpunodevanished
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodevanished'
        - alert: GpuNodeExporterAbsent
          expr: absent(instance:gpunode_up:max)
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: Prometheus knows of no GPU node.
            description: No target has the job name in recording.yml or has answered as a GPU node, so a node that is down pages nobody.
            remedy: Check service discovery, and that the job is named as in the first rule of recording.yml.
            runbook: docs/runbooks.md#gpunodeexporterabsent
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeexporterabsent'
        - alert: GpuFleetExporterOutdated
          expr: count by (job) (group by (job, instance) (last_over_time(gpunode_build_info{version=~"0[.][0-3][.].*"}[3m])))
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: Some exporters are too old for these rules.
            description: "{{ "{{" }} $value }} node(s) of {{ "{{" }} $labels.job }} run an exporter older than 0.4.0, so some of their pages and tickets cannot fire."
            remedy: Upgrade gpu-node-exporter to 0.4.0 or later on those nodes.
            runbook: docs/runbooks.md#gpufleetexporteroutdated
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpufleetexporteroutdated'
        - record: problem:gpunode_exporter:held
          expr: |-
            max without (level, message) (gpunode_problem{code=~"systemd_unavailable|nvidia_smi_failed|command_stuck|collector_failed|collection_slow"}
              or last_over_time(gpunode_problem{code="systemd_unavailable"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeSystemdUnavailable",alertstate="firing"}
              or last_over_time(gpunode_problem{code="nvidia_smi_failed"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeNvidiaSmiFailing",alertstate="firing"}
              or last_over_time(gpunode_problem{code="command_stuck"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeCommandStuck",alertstate="firing"}
              or last_over_time(gpunode_problem{code="collector_failed"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeCollectorFailing",alertstate="firing"}
              or last_over_time(gpunode_problem{code="collection_slow"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeCollectionSlow",alertstate="firing"}
            ) or on (job, instance, code, subject) problem:gpunode_exporter:held and on (job, instance) up == 0
        - alert: GpuNodeSystemdUnavailable
          expr: |-
            gpunode_collector_success{collector="systemd"} == 0
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeSystemdUnavailable"}) and on (job, instance) problem:gpunode_exporter:held{code="systemd_unavailable"}
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: systemd cannot be queried.
            description: systemctl fails on {{ "{{" }} $labels.instance }}, so its units are not watched.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="systemd_unavailable",job=%q,instance=%q}` $labels.job $labels.instance }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Check dbus.service, and whether the node is out of memory or its disk hangs.
            runbook: docs/runbooks.md#gpunodesystemdunavailable
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodesystemdunavailable'
        - alert: GpuNodeNvidiaSmiFailing
          expr: |-
            gpunode_collector_success{collector="gpu"} == 0
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeNvidiaSmiFailing"}) and on (job, instance) problem:gpunode_exporter:held{code="nvidia_smi_failed"}
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: nvidia-smi fails.
            description: nvidia-smi fails on {{ "{{" }} $labels.instance }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="nvidia_smi_failed",job=%q,instance=%q}` $labels.job $labels.instance }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Mend the cause if it is known, and otherwise look for Xids in the kernel log and reboot the node.
            runbook: docs/runbooks.md#gpunodenvidiasmifailing
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodenvidiasmifailing'
        - alert: GpuNodeCommandStuck
          expr: |-
            gpunode_command_stuck_seconds{command=~"systemctl|nvidia-smi"} > 15
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeCommandStuck"}) and on (job, instance) problem:gpunode_exporter:held{code="command_stuck"}
              unless on (job, instance) gpunode_problem{code="command_stuck",message!~".*(none now|coming back)[.]"}
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeCommandStuck"}) and on (job, instance) up == 0
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: A command cannot be killed.
            description: "{{ "{{" }} $labels.command }} on {{ "{{" }} $labels.instance }} was killed and does not die."
            cause: "{{ "{{" }} $p := printf `gpunode_problem{code=\"command_stuck\",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.command }}{{ "{{" }} range or (query $p) (query (print \"last_over_time(\" $p \"[1h])\")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}It is past this rule's threshold.{{ "{{" }} end }}"
            remedy: Drain the node and reboot it, since restarting the exporter only adds another stuck process.
            runbook: docs/runbooks.md#gpunodecommandstuck
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodecommandstuck'
        - alert: GpuNodeCollectorFailing
          expr: max without (level, code, subject, message) (label_replace(gpunode_problem{code="collector_failed"} or on (job, instance, subject) problem:gpunode_exporter:held{code="collector_failed"}, "collector", "$1", "subject", "(.+)"))
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: A collector fails much of the time.
            description: The {{ "{{" }} $labels.collector }} collector on {{ "{{" }} $labels.instance }} fails much of the time.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="collector_failed",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.collector }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Mend the cause, which the exporter's log also gives, or switch the collector off.
            runbook: docs/runbooks.md#gpunodecollectorfailing
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodecollectorfailing'
        - alert: GpuNodeCollectionSlow
          expr: |-
            gpunode_collector_duration_seconds{collector=~"gpu|systemd|host|pci|xid|infiniband"} > 7
            unless on (job, instance) gpunode_problem{code=~"systemd_unavailable|nvidia_smi_failed"}
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeCollectionSlow"}) and on (job, instance) problem:gpunode_exporter:held{code="collection_slow"}
              unless on (job, instance) gpunode_problem{code="collection_slow",message!~".*(none now|coming back)[.]"}
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeCollectionSlow"}) and on (job, instance) up == 0
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: Collection is close to the default timeouts.
            description: The {{ "{{" }} $labels.collector }} collector on {{ "{{" }} $labels.instance }} is slow.
            cause: "{{ "{{" }} $p := printf `gpunode_problem{code=\"collection_slow\",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.collector }}{{ "{{" }} range or (query $p) (query (print \"last_over_time(\" $p \"[1h])\")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}It is past this rule's threshold.{{ "{{" }} end }}"
            remedy: Enable persistence mode, or set --collect.interval and raise --command.timeout.
            runbook: docs/runbooks.md#gpunodecollectionslow
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodecollectionslow'
    - name: gpu-node-exporter.gpu-health
      rules:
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
          labels:
            severity: critical
          annotations:
            summary: A GPU is missing.
            description: "{{ "{{" }} with $labels.gpu }}GPU {{ "{{" }} . }} does not answer{{ "{{" }} else }}Fewer GPUs than expected answer{{ "{{" }} end }} on {{ "{{" }} $labels.instance }}."
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="gpu_missing",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Drain the node and reboot it, with a power cycle if need be, unless the cause calls for something else.
            runbook: docs/runbooks.md#gpumissing
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumissing'
        - alert: GpuNeedsRecovery
          expr: |-
            gpunode_gpu_recovery_required{action!="none"} == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuNeedsRecovery"}) and on (job, instance, gpu) problem:gpunode_health:held{code="gpu_needs_recovery"}
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: A GPU asks for a reset or a reboot.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} asks for the action {{ "{{" }} $labels.action }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="gpu_needs_recovery",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Stop the GPU's work, then reset it or reboot the node, whichever it asks for.
            runbook: docs/runbooks.md#gpuneedsrecovery
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuneedsrecovery'
        - alert: GpuUncorrectableEccErrors
          expr: max without (level, code, subject, message) (gpunode_problem{code="memory_error"} or on (job, instance, subject) problem:gpunode_health:held{code="memory_error"})
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: A GPU has new uncorrectable memory errors.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has new uncorrectable ECC errors.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="memory_error",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Reset the GPU, and restart its jobs from a checkpoint older than the error.
            runbook: docs/runbooks.md#gpuuncorrectableeccerrors
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuuncorrectableeccerrors'
        - alert: GpuMemoryNeedsReset
          expr: max without (level, code, subject, message) (gpunode_problem{code="memory_needs_reset"} or on (job, instance, subject) problem:gpunode_health:held{code="memory_needs_reset"})
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: A GPU has not been reset since an uncorrectable memory error.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has had uncorrectable ECC errors since its last reset.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="memory_needs_reset",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Stop the GPU's work and reset it, or reboot the node.
            runbook: docs/runbooks.md#gpumemoryneedsreset
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumemoryneedsreset'
        - alert: GpuRowRemapFailed
          expr: max without (level, code, subject, message) (gpunode_problem{code="remap_failed"} or on (job, instance, subject) problem:gpunode_health:held{code="remap_failed"})
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: A GPU could not remap a bad memory row.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} reports a row remap failure.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="remap_failed",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Take the GPU out of service, and ask the vendor for a replacement.
            runbook: docs/runbooks.md#gpurowremapfailed
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpurowremapfailed'
        - alert: GpuMemoryRepairPending
          expr: max without (level, code, subject, message) (gpunode_problem{code="repair_pending"} or on (job, instance, subject) problem:gpunode_health:held{code="repair_pending"})
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: A GPU needs a reset to take bad memory out of use.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has a row remap, page retirement or repair pending.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="repair_pending",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Stop the GPU's work and reset it, or reboot the node.
            runbook: docs/runbooks.md#gpumemoryrepairpending
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumemoryrepairpending'
        - alert: GpuMemoryWornOut
          expr: max without (level, code, subject, message) (gpunode_problem{code="memory_worn_out"} or on (job, instance, subject) problem:gpunode_health:held{code="memory_worn_out"})
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: A GPU has memory faults beyond repair.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has passed its SRAM error threshold or has unrepairable memory.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="memory_worn_out",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Move work off the GPU, and send the vendor the output of nvidia-bug-report.sh.
            runbook: docs/runbooks.md#gpumemorywornout
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumemorywornout'
        - alert: GpuInforomCorrupted
          expr: max without (level, code, subject, message) (gpunode_problem{code="inforom_corrupted"} or on (job, instance, subject) problem:gpunode_health:held{code="inforom_corrupted"})
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: A GPU's infoROM is corrupted.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} cannot keep its record of bad memory.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="inforom_corrupted",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Ask the vendor to repair or replace the GPU, since it can lose its record of bad memory.
            runbook: docs/runbooks.md#gpuinforomcorrupted
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuinforomcorrupted'
        - alert: GpuVgpuUnlicensed
          expr: max without (level, code, subject, message) (gpunode_problem{code="vgpu_unlicensed"} or on (job, instance, subject) problem:gpunode_health:held{code="vgpu_unlicensed"})
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: A vGPU has no licence.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has no licence, and its driver will slow it down.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="vgpu_unlicensed",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the logs of nvidia-gridd, and check the licence server, the client token and the clock.
            runbook: docs/runbooks.md#gpuvgpuunlicensed
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuvgpuunlicensed'
        - alert: GpuChangeWaitsForReset
          expr: max without (level, code, subject, message) (gpunode_problem{code="change_pending"} or on (job, instance, subject) problem:gpunode_health:held{code="change_pending"})
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: A change of a GPU's mode waits for a reset.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} will change its mode at the next reset.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="change_pending",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Reset the GPU or reboot the node when its work allows, or undo the change.
            runbook: docs/runbooks.md#gpuchangewaitsforreset
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuchangewaitsforreset'
        - alert: GpuXidCritical
          expr: |-
            gpunode_gpu_xid_unresolved{action=~"reset_gpu|reboot_node"} == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuXidCritical"}) and on (job, instance, gpu) problem:gpunode_health:held{code="xid"}
              unless on (job, instance, gpu) gpunode_problem{code="xid",message!~".*(none now|coming back)[.]"}
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: The kernel logged an Xid that needs a reset or a reboot.
            description: Xid {{ "{{" }} $labels.xid }} ({{ "{{" }} $labels.action }}) hit {{ "{{" }} with $labels.gpu }}GPU {{ "{{" }} . }} at {{ "{{" }} end }}{{ "{{" }} $labels.pci_bus_id }} on {{ "{{" }} $labels.instance }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="xid",job=%q,instance=%q,gpu=%q,message=~".* Xid %s[.].*"}` $labels.job $labels.instance $labels.gpu $labels.xid }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Stop the GPU's work and reset it, or reboot the node if the Xid calls for that, then run any job on the GPU.
            runbook: docs/runbooks.md#gpuxidcritical
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuxidcritical'
        - alert: GpuXidNeedsAttention
          expr: |-
            gpunode_gpu_xid_unresolved{action=~"check_hardware|unknown"} == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuXidNeedsAttention"}) and on (job, instance, gpu) problem:gpunode_health:held{code="xid"}
              unless on (job, instance, gpu) gpunode_problem{code="xid",message!~".*(none now|coming back)[.]"}
          for: 1m
          labels:
            severity: warning
          annotations:
            summary: The kernel logged an Xid that points at hardware or is not in the catalogue.
            description: Xid {{ "{{" }} $labels.xid }} ({{ "{{" }} $labels.action }}) hit {{ "{{" }} with $labels.gpu }}GPU {{ "{{" }} . }} at {{ "{{" }} end }}{{ "{{" }} $labels.pci_bus_id }} on {{ "{{" }} $labels.instance }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="xid",job=%q,instance=%q,gpu=%q,message=~".* Xid %s[.].*"}` $labels.job $labels.instance $labels.gpu $labels.xid }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: For Xid 54 check the card's power cables, and look any other code up in NVIDIA's Xid catalogue.
            runbook: docs/runbooks.md#gpuxidneedsattention
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuxidneedsattention'
    - name: gpu-node-exporter.gpu-links
      rules:
        - record: problem:gpunode_links:held
          expr: |-
            max without (level, message) (gpunode_problem{code=~"sxid|fabric_not_ready|fabric_unhealthy|nvlink_down|nvlink_errors_rising|pcie_replays_rising|pcie_narrowed"}
              or last_over_time(gpunode_problem{code="sxid"}[3m]) and on (job, instance) ALERTS{alertname="GpuSwitchFatalError",alertstate="firing"}
              or last_over_time(gpunode_problem{code="sxid"}[3m]) and on (job, instance) ALERTS{alertname="GpuSwitchNeedsAttention",alertstate="firing"}
              or last_over_time(gpunode_problem{code="fabric_not_ready"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuFabricNotReady",alertstate="firing"}
              or last_over_time(gpunode_problem{code="fabric_unhealthy"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuFabricUnhealthy",alertstate="firing"}
              or last_over_time(gpunode_problem{code="nvlink_down"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuNvlinkDown",alertstate="firing"}
              or last_over_time(gpunode_problem{code="nvlink_errors_rising"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuNvlinkErrorsRising",alertstate="firing"}
              or last_over_time(gpunode_problem{code="pcie_replays_rising"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuPcieReplaysRising",alertstate="firing"}
              or last_over_time(gpunode_problem{code="pcie_narrowed"}[3m]) and on (job, instance, gpu) ALERTS{alertname="GpuPcieLinkNarrowed",alertstate="firing"}
            ) or on (job, instance, code, subject) problem:gpunode_links:held and on (job, instance) up == 0
        - alert: GpuSwitchFatalError
          expr: |-
            gpunode_nvswitch_sxid_unresolved{action=~"reset_gpu|reboot_node"} == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuSwitchFatalError"}) and on (job, instance) problem:gpunode_links:held{code="sxid"}
              unless on (job, instance) gpunode_problem{code="sxid",message!~".*(none now|coming back)[.]"}
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: An NVSwitch logged a fatal error.
            description: SXid {{ "{{" }} $labels.sxid }} hit the switch {{ "{{" }} $labels.pci_bus_id }} on {{ "{{" }} $labels.instance }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="sxid",job=%q,instance=%q,subject=%q,message=~".* SXid %s[.].*"}` $labels.job $labels.instance $labels.pci_bus_id $labels.sxid }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Drain the node and reboot it, and report a repeat to the vendor.
            runbook: docs/runbooks.md#gpuswitchfatalerror
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuswitchfatalerror'
        - alert: GpuSwitchNeedsAttention
          expr: |-
            gpunode_nvswitch_sxid_unresolved{action=~"check_hardware|unknown"} == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuSwitchNeedsAttention"}) and on (job, instance) problem:gpunode_links:held{code="sxid"}
              unless on (job, instance) gpunode_problem{code="sxid",message!~".*(none now|coming back)[.]"}
          for: 1m
          labels:
            severity: warning
          annotations:
            summary: An NVSwitch logged an error that points at hardware or is not in the catalogue.
            description: SXid {{ "{{" }} $labels.sxid }} hit the switch {{ "{{" }} $labels.pci_bus_id }} on {{ "{{" }} $labels.instance }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="sxid",job=%q,instance=%q,subject=%q,message=~".* SXid %s[.].*"}` $labels.job $labels.instance $labels.pci_bus_id $labels.sxid }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: For SXid 10004 check the cooling of the GPU board, and look any other code up in NVIDIA's fabric manager guide.
            runbook: docs/runbooks.md#gpuswitchneedsattention
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuswitchneedsattention'
        - alert: GpuFabricNotReady
          expr: max without (level, code, subject, message) (gpunode_problem{code="fabric_not_ready"} or on (job, instance, subject) problem:gpunode_links:held{code="fabric_not_ready"})
          for: 10m
          labels:
            severity: critical
          annotations:
            summary: A GPU has not joined the NVLink fabric.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has not completed its fabric registration, so CUDA cannot start on it.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="fabric_not_ready",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Restart nvidia-fabricmanager, whose version must match the driver's, and reboot if that does not help.
            runbook: docs/runbooks.md#gpufabricnotready
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpufabricnotready'
        - alert: GpuFabricUnhealthy
          expr: max without (level, code, subject, message) (gpunode_problem{code="fabric_unhealthy"} or on (job, instance, subject) problem:gpunode_links:held{code="fabric_unhealthy"})
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: The NVLink fabric is unhealthy.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} reports an unhealthy or degraded fabric.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="fabric_unhealthy",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the fabric manager's logs and look for SXids; if a whole rack has it, check its switch trays.
            runbook: docs/runbooks.md#gpufabricunhealthy
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpufabricunhealthy'
        - alert: GpuNvlinkDown
          expr: |-
            gpunode_gpu_nvlink_lost == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuNvlinkDown"}) and on (job, instance, gpu) problem:gpunode_links:held{code="nvlink_down"}
          for: 2m
          labels:
            severity: warning
          annotations:
            summary: An NVLink is down that should be up.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has lost {{ "{{" }} with $labels.link }}NVLink {{ "{{" }} . }}{{ "{{" }} else }}an NVLink{{ "{{" }} end }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="nvlink_down",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Drain the GPU and reset it; if the link stays down, reseat the bridge or call the vendor.
            runbook: docs/runbooks.md#gpunvlinkdown
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunvlinkdown'
        - alert: GpuNvlinkErrorsRising
          expr: max without (level, code, subject, message) (gpunode_problem{code="nvlink_errors_rising"} or on (job, instance, subject) problem:gpunode_links:held{code="nvlink_errors_rising"})
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: NVLink errors keep rising.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has a noisy NVLink.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="nvlink_errors_rising",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Reset the GPU at the next chance, and send the vendor the output of nvidia-smi nvlink -e if the errors return.
            runbook: docs/runbooks.md#gpunvlinkerrorsrising
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunvlinkerrorsrising'
        - alert: GpuPcieReplaysRising
          expr: max without (level, code, subject, message) (gpunode_problem{code="pcie_replays_rising"} or on (job, instance, subject) problem:gpunode_links:held{code="pcie_replays_rising"})
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: A PCIe link keeps resending packets.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has more PCIe replays than its link allows.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="pcie_replays_rising",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Reseat the card and its riser at the next maintenance.
            runbook: docs/runbooks.md#gpupciereplaysrising
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpupciereplaysrising'
        - alert: GpuPcieLinkNarrowed
          expr: max without (level, code, subject, message) (gpunode_problem{code="pcie_narrowed"} or on (job, instance, subject) problem:gpunode_links:held{code="pcie_narrowed"})
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: A GPU's PCIe link has lost lanes.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} runs on fewer PCIe lanes than it had.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="pcie_narrowed",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Reboot the node to train the link again, and reseat the card and its riser if it recurs.
            runbook: docs/runbooks.md#gpupcielinknarrowed
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpupcielinknarrowed'
    - name: gpu-node-exporter.gpu-thermal
      rules:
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
        - alert: GpuAtThermalLimit
          expr: |-
            gpunode_gpu_temp_headroom_celsius <= 0 unless ignoring (reason) gpunode_gpu_heat_excused
            or gpunode_gpu_temp_without_limit_celsius >= 95
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuAtThermalLimit"}) and on (job, instance, gpu) problem:gpunode_thermal:held{code="thermal_limit"}
              unless on (job, instance, gpu) gpunode_problem{code="thermal_limit",message!~".*(none now|coming back)[.]"}
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuAtThermalLimit"}) and on (job, instance) up == 0
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: A GPU is at its thermal limit.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} is too hot{{ "{{" }} range printf `gpunode_gpu_temp_celsius{job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu | query }}, at {{ "{{" }} .Value }} °C{{ "{{" }} end }}.
            cause: "{{ "{{" }} $p := printf `gpunode_problem{code=\"thermal_limit\",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print \"last_over_time(\" $p \"[1h])\")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}It is past this rule's threshold.{{ "{{" }} end }}"
            remedy: Move load off the GPU or lower its power limit, and check the fans, the coolant and the inlet temperature.
            runbook: docs/runbooks.md#gpuatthermallimit
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuatthermallimit'
        - alert: GpuHardwareSlowdown
          expr: max without (level, code, subject, message) (gpunode_problem{code="hardware_slowdown"} or on (job, instance, subject) problem:gpunode_thermal:held{code="hardware_slowdown"})
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: A GPU has cut its clocks to protect itself.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} is in hardware slowdown and runs at half its speed or less.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="hardware_slowdown",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Check the cooling if the GPU is hot, and otherwise its power cables and the power supplies.
            runbook: docs/runbooks.md#gpuhardwareslowdown
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuhardwareslowdown'
        - alert: GpuThermalHeadroomLow
          expr: |-
            gpunode_gpu_temp_headroom_celsius <= 5 unless ignoring (reason) gpunode_gpu_heat_excused
            or gpunode_gpu_temp_without_limit_celsius >= 85
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuThermalHeadroomLow"}) and on (job, instance, gpu) problem:gpunode_thermal:held{code="low_headroom"}
              unless on (job, instance, gpu) gpunode_problem{code="low_headroom",message!~".*(none now|coming back)[.]"}
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuThermalHeadroomLow"}) and on (job, instance) up == 0
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: A GPU is close to its thermal limit.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} runs hot{{ "{{" }} range printf `gpunode_gpu_temp_celsius{job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu | query }}, at {{ "{{" }} .Value }} °C{{ "{{" }} end }}.
            cause: "{{ "{{" }} $p := printf `gpunode_problem{code=\"low_headroom\",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print \"last_over_time(\" $p \"[1h])\")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}It is past this rule's threshold.{{ "{{" }} end }}"
            remedy: Compare the GPU with its neighbours, and restore the cooling before it reaches its limit.
            runbook: docs/runbooks.md#gputhermalheadroomlow
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gputhermalheadroomlow'
        - alert: GpuMemoryHot
          expr: |-
            gpunode_gpu_mem_temp_headroom_celsius <= 5
            or gpunode_gpu_mem_temp_celsius >= 90 unless gpunode_gpu_mem_temp_limit_celsius
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuMemoryHot"}) and on (job, instance, gpu) problem:gpunode_thermal:held{code="memory_hot"}
              unless on (job, instance, gpu) gpunode_problem{code="memory_hot",message!~".*(none now|coming back)[.]"}
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuMemoryHot"}) and on (job, instance) up == 0
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: A GPU's memory is close to its thermal limit.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} has hot memory{{ "{{" }} range printf `gpunode_gpu_mem_temp_celsius{job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu | query }}, at {{ "{{" }} .Value }} °C{{ "{{" }} end }}.
            cause: "{{ "{{" }} $p := printf `gpunode_problem{code=\"memory_hot\",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print \"last_over_time(\" $p \"[1h])\")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}It is past this rule's threshold.{{ "{{" }} end }}"
            remedy: Check the cooling; hot memory beside a cool core points at poor contact with the heat sink.
            runbook: docs/runbooks.md#gpumemoryhot
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpumemoryhot'
        - alert: GpuPowerBrake
          expr: max without (level, code, subject, message) (gpunode_problem{code="power_brake"} or on (job, instance, subject) problem:gpunode_thermal:held{code="power_brake"})
          for: 2m
          labels:
            severity: warning
          annotations:
            summary: The chassis is braking a GPU.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} is held back by the external power brake.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="power_brake",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Look in the management controller for a failed power supply, a lost feed or a power cap.
            runbook: docs/runbooks.md#gpupowerbrake
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpupowerbrake'
        - alert: GpuSlow
          expr: max without (level, code, subject, message) (gpunode_problem{code="slow_gpu"} or on (job, instance, subject) problem:gpunode_thermal:held{code="slow_gpu"})
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: A busy GPU runs far below its speed.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} is busy at a low clock, and holds back any job that spans it.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="slow_gpu",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Check its cooling and power cables, undo locked clocks with nvidia-smi -rgc, and reset it if it stays slow.
            runbook: docs/runbooks.md#gpuslow
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuslow'
    - name: gpu-node-exporter.infiniband
      rules:
        - record: problem:gpunode_infiniband:held
          expr: |-
            max without (level, message) (gpunode_problem{code=~"ib_port_down|ib_port_flapping|ib_port_slow"}
              or last_over_time(gpunode_problem{code="ib_port_down"}[3m]) and on (job, instance, device, port) ALERTS{alertname="GpuNodeIbPortDown",alertstate="firing"}
              or last_over_time(gpunode_problem{code="ib_port_flapping"}[3m]) and on (job, instance, device, port) ALERTS{alertname="GpuNodeIbPortFlapping",alertstate="firing"}
              or last_over_time(gpunode_problem{code="ib_port_slow"}[3m]) and on (job, instance, device, port) ALERTS{alertname="GpuNodeIbPortSlow",alertstate="firing"}
            ) or on (job, instance, code, subject) problem:gpunode_infiniband:held and on (job, instance) up == 0
        - alert: GpuNodeIbPortDown
          expr: |-
            max without (level, code, subject, message) (gpunode_problem{code="ib_port_down"})
            or gpunode_ib_port_up == 0 and on (job, instance, device, port) last_over_time(gpunode_problem{code="ib_port_down"}[1d])
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, device, port) max without (alertstate) (ALERTS{alertname="GpuNodeIbPortDown"}) and on (job, instance, device, port) problem:gpunode_infiniband:held{code="ib_port_down"}
            or on (job, instance, device, port) max without (alertstate) (ALERTS{alertname="GpuNodeIbPortDown"}) and on (job, instance) up == 0
          for: 2m
          labels:
            severity: warning
          annotations:
            summary: An InfiniBand port that was up is down.
            description: Port {{ "{{" }} $labels.port }} of {{ "{{" }} $labels.device }} on {{ "{{" }} $labels.instance }} is down.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="ib_port_down",job=%q,instance=%q,device=%q,port=%q}` $labels.job $labels.instance $labels.device $labels.port }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}Only Prometheus has seen this.{{ "{{" }} end }}'
            remedy: Keep the node out of jobs that span nodes, and check the cable, its transceivers and the switch port.
            runbook: docs/runbooks.md#gpunodeibportdown
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeibportdown'
        - alert: GpuNodeIbPortFlapping
          expr: max without (level, code, subject, message) (gpunode_problem{code="ib_port_flapping"} or on (job, instance, subject) problem:gpunode_infiniband:held{code="ib_port_flapping"})
          for: 1m
          labels:
            severity: warning
          annotations:
            summary: An InfiniBand port keeps going down.
            description: Port {{ "{{" }} $labels.port }} of {{ "{{" }} $labels.device }} on {{ "{{" }} $labels.instance }} keeps losing its link.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="ib_port_flapping",job=%q,instance=%q,device=%q,port=%q}` $labels.job $labels.instance $labels.device $labels.port }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Clean or replace the cable and its transceivers.
            runbook: docs/runbooks.md#gpunodeibportflapping
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeibportflapping'
        - alert: GpuNodeIbPortSlow
          expr: max without (level, code, subject, message) (gpunode_problem{code="ib_port_slow"} or on (job, instance, subject) problem:gpunode_infiniband:held{code="ib_port_slow"})
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: An InfiniBand port has fallen in rate.
            description: Port {{ "{{" }} $labels.port }} of {{ "{{" }} $labels.device }} on {{ "{{" }} $labels.instance }} runs below the rate that it should have.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="ib_port_slow",job=%q,instance=%q,device=%q,port=%q}` $labels.job $labels.instance $labels.device $labels.port }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Reseat the cable, or restart the switch port so that the link trains again.
            runbook: docs/runbooks.md#gpunodeibportslow
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeibportslow'
    - name: gpu-node-exporter.kernel
      rules:
        - record: problem:gpunode_kernel:held
          expr: |-
            max without (level, message) (gpunode_problem{code="kernel_fault"}
              or last_over_time(gpunode_problem{code="kernel_fault"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeKernelFault",alertstate="firing"}
              or last_over_time(gpunode_problem{code="kernel_fault"}[3m]) and on (job, instance) ALERTS{alertname="GpuNodeKernelWarning",alertstate="firing"}
            ) or on (job, instance, code, subject) problem:gpunode_kernel:held and on (job, instance) up == 0
        - alert: GpuNodeKernelFault
          expr: |-
            gpunode_kernel_fault_unresolved{response="page"} == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeKernelFault"}) and on (job, instance) problem:gpunode_kernel:held{code="kernel_fault"}
              unless on (job, instance) gpunode_problem{code="kernel_fault",message!~".*(none now|coming back)[.]"}
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: The kernel logged a fault that the node does not get over.
            description: The kernel of {{ "{{" }} $labels.instance }} logged a fault of the kind {{ "{{" }} $labels.kind }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="kernel_fault",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.kind }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Drain the node, check the device that the kernel names, and reboot.
            runbook: docs/runbooks.md#gpunodekernelfault
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodekernelfault'
        - alert: GpuNodeKernelWarning
          expr: |-
            gpunode_kernel_fault_unresolved{response="ticket"} == 1
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeKernelWarning"}) and on (job, instance) problem:gpunode_kernel:held{code="kernel_fault"}
              unless on (job, instance) gpunode_problem{code="kernel_fault",message!~".*(none now|coming back)[.]"}
          for: 1m
          labels:
            severity: warning
          annotations:
            summary: The kernel logged a fault that needs a look.
            description: The kernel of {{ "{{" }} $labels.instance }} logged a fault of the kind {{ "{{" }} $labels.kind }}.
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="kernel_fault",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.kind }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Check the device or process that the kernel log names, and reboot if it goes on.
            runbook: docs/runbooks.md#gpunodekernelwarning
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodekernelwarning'
    - name: gpu-node-exporter.verdict
      rules:
        - record: instance:gpunode_up:max
          expr: |-
            up{job="gpu-node-exporter"}
            or up and on (job, instance) gpunode_build_info
            or up == 0 and on (job, instance) last_over_time(instance:gpunode_up:max{job!="gpu-node-exporter"}[1h])
        - record: instance_reason:gpunode_degraded:max
          expr: 1 - instance:gpunode_up:max
          labels:
            reason: exporter_down
        - record: instance_reason:gpunode_degraded:max
          expr: max without (collector) (1 - gpunode_collector_success{collector="systemd"})
          labels:
            reason: systemd_unavailable
        - record: instance_reason:gpunode_degraded:max
          expr: |-
            group without (unit, service_id) (
              (gpunode_unit_active == 0 or on (job, instance, unit) max without (description, load_state, sub_state, result) (gpunode_unit_info{load_state!="loaded"}))
              unless on (job, instance, unit) (gpunode_unit_at_rest or gpunode_unit_required == 0)
            ) or 0 * max without (collector) (gpunode_collector_success{collector="systemd"} == 1)
          labels:
            reason: unit_unhealthy
        - record: instance_reason:gpunode_degraded:max
          expr: max without (collector) (1 - gpunode_collector_success{collector="gpu"})
          labels:
            reason: nvidia_smi_failed
        - record: instance_reason:gpunode_degraded:max
          expr: |-
            max without (level, code, subject, message, gpu, uuid, unit, service_id, device, port) (gpunode_problem{level="degraded",code="unit_crash_looping"})
            or 0 * gpunode_ready
          labels:
            reason: unit_crash_looping
        - record: instance_reason:gpunode_degraded:max
          expr: |-
            group without (gpu, uuid) (gpunode_gpu_up == 0)
            or gpunode_gpus < bool gpunode_gpus_expected
          labels:
            reason: gpu_missing
        - record: instance_reason:gpunode_degraded:max
          expr: |-
            max without (gpu, uuid, action) (gpunode_gpu_recovery_required{action!="none"})
            or 0 * gpunode_gpus
          labels:
            reason: gpu_needs_recovery
        - record: instance_reason:gpunode_degraded:max
          expr: gpunode_cc_enabled * (1 - gpunode_cc_ready) or gpunode_cc_enabled == 0
          labels:
            reason: gpu_not_ready
        - record: instance:gpunode_ok:min
          expr: 1 - max without (reason) (instance_reason:gpunode_degraded:max)
    - name: gpu-node-exporter.units
      rules:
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
        - alert: GpuNodeUnitDown
          expr: |-
            (gpunode_unit_active == 0 or on (job, instance, unit) max without (description, load_state, sub_state, result) (gpunode_unit_info{load_state!="loaded"}))
            unless on (job, instance, unit) (gpunode_unit_at_rest or gpunode_unit_required == 0)
            unless (gpunode_unit_starting == 1 unless on (job, instance, unit) ALERTS{alertname="GpuNodeUnitDown",alertstate="firing"})
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, unit) max without (alertstate) (ALERTS{alertname="GpuNodeUnitDown"}) and on (job, instance, unit) problem:gpunode_units:held{code="unit_unhealthy"}
              unless on (job, instance, unit) gpunode_problem{code="unit_unhealthy",level="degraded"}
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: A required unit is not healthy.
            description: "{{ "{{" }} $labels.unit }} on {{ "{{" }} $labels.instance }} is not loaded and active. Logs: GET /services/{{ "{{" }} $labels.service_id | urlquery }}/logs?since_minutes=30"
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="unit_unhealthy",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the unit's logs, mend the cause and start it, or mark it optional if this node does not need it.
            runbook: docs/runbooks.md#gpunodeunitdown
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitdown'
        - alert: GpuNodeUnitStuckStarting
          expr: |-
            gpunode_unit_starting and on (job, instance, unit) gpunode_problem{code="unit_unhealthy",level="degraded"}
            unless on (job, instance, unit) ALERTS{alertname="GpuNodeUnitDown",alertstate="firing"}
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, unit) max without (alertstate) (ALERTS{alertname="GpuNodeUnitStuckStarting"}) and on (job, instance, unit) problem:gpunode_units:held{code="unit_unhealthy"}
              unless on (job, instance, unit) gpunode_problem{code="unit_unhealthy",level="degraded"}
          for: 15m
          labels:
            severity: critical
          annotations:
            summary: A required unit does not finish starting.
            description: "{{ "{{" }} $labels.unit }} on {{ "{{" }} $labels.instance }} has not become active. Logs: GET /services/{{ "{{" }} $labels.service_id | urlquery }}/logs?since_minutes=30"
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="unit_unhealthy",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the unit's logs to see what it waits for, which is often a download, a mount or another unit.
            runbook: docs/runbooks.md#gpunodeunitstuckstarting
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitstuckstarting'
        - alert: GpuNodeUnitCrashLooping
          expr: max without (level, code, subject, message) (gpunode_problem{code="unit_crash_looping"} or on (job, instance, subject) problem:gpunode_units:held{code="unit_crash_looping"})
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: A required unit keeps restarting.
            description: "{{ "{{" }} $labels.unit }} on {{ "{{" }} $labels.instance }} keeps restarting. Logs: GET /services/{{ "{{" }} $labels.service_id | urlquery }}/logs?since_minutes=30"
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="unit_crash_looping",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the unit's logs to see why each run ends, and roll back its last change of version or settings.
            runbook: docs/runbooks.md#gpunodeunitcrashlooping
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitcrashlooping'
        - alert: GpuNodeUnitRestarting
          expr: max without (level, code, subject, message) (gpunode_problem{code="unit_restarting"} or on (job, instance, subject) problem:gpunode_units:held{code="unit_restarting"})
          for: 2m
          labels:
            severity: warning
          annotations:
            summary: A unit restarts again and again.
            description: "{{ "{{" }} $labels.unit }} on {{ "{{" }} $labels.instance }} restarts again and again. Logs: GET /services/{{ "{{" }} $labels.service_id | urlquery }}/logs?since_minutes=30"
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="unit_restarting",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the unit's logs to see why each run ends; a slow loop is often a memory leak.
            runbook: docs/runbooks.md#gpunodeunitrestarting
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitrestarting'
        - alert: GpuNodeOptionalUnitFailed
          expr: max without (level, code, subject, message) (gpunode_problem{code="optional_unit_failed"} or on (job, instance, subject) problem:gpunode_units:held{code="optional_unit_failed"})
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: An optional unit has failed or keeps restarting.
            description: "{{ "{{" }} $labels.unit }} on {{ "{{" }} $labels.instance }} has failed or keeps restarting. Logs: GET /services/{{ "{{" }} $labels.service_id | urlquery }}/logs?since_minutes=30"
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="optional_unit_failed",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the unit's logs and mend it, or disable it and run systemctl reset-failed.
            runbook: docs/runbooks.md#gpunodeoptionalunitfailed
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeoptionalunitfailed'
        - alert: GpuNodeTimerStalled
          expr: max without (level, code, subject, message) (gpunode_problem{code=~"timer_stalled|timer_job_failed|timer_job_stuck"} or on (job, instance, subject) problem:gpunode_units:held{code=~"timer_stalled|timer_job_failed|timer_job_stuck"})
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: A timer's job is no longer getting done.
            description: "{{ "{{" }} $labels.unit }} on {{ "{{" }} $labels.instance }} is not getting its scheduled work done. Logs: GET /services/{{ "{{" }} $labels.service_id | urlquery }}/logs?since_minutes=30"
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code=~"timer_stalled|timer_job_failed|timer_job_stuck",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the job's journal, mend what the cause names, and run the job once with systemctl restart.
            runbook: docs/runbooks.md#gpunodetimerstalled
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodetimerstalled'
        - alert: GpuNodeUnitReloadFailed
          expr: max without (level, code, subject, message) (gpunode_problem{code=~"reload_failed|reload_stuck"} or on (job, instance, subject) problem:gpunode_units:held{code=~"reload_failed|reload_stuck"})
          for: 2m
          labels:
            severity: warning
          annotations:
            summary: A unit has not taken up its new settings.
            description: "{{ "{{" }} $labels.unit }} on {{ "{{" }} $labels.instance }} has not taken up its new settings. Logs: GET /services/{{ "{{" }} $labels.service_id | urlquery }}/logs?since_minutes=30"
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code=~"reload_failed|reload_stuck",job=%q,instance=%q,unit=%q}` $labels.job $labels.instance $labels.unit }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the unit's logs, mend its settings and reload it again; a restart with bad settings may take it down.
            runbook: docs/runbooks.md#gpunodeunitreloadfailed
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeunitreloadfailed'
        - record: unit:gpunode_restarted:total
          expr: gpunode_unit_restarts_total > 0
        - record: unit:gpunode_crash_loop_restarts:increase10m
          expr: increase(unit:gpunode_restarted:total[10m]) >= 3 and changes(unit:gpunode_restarted:total[10m]) >= 3
    - name: gpu-node-exporter.usage
      rules:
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
          labels:
            severity: warning
          annotations:
            summary: A batch job spins on its GPUs and does no work.
            description: "{{ "{{" }} $labels.subject }} on {{ "{{" }} $labels.instance }}: A batch job spins on its GPUs and does no work."
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="job_stuck",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.subject }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: Read the job's output, starting with any rank at 0%, and cancel or requeue the job if it hangs.
            runbook: docs/runbooks.md#gpujobstuck
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpujobstuck'
        - alert: GpuSpinning
          expr: max without (level, code, message) (gpunode_problem{code="gpus_spinning"} or on (job, instance, subject) problem:gpunode_usage:held{code="gpus_spinning"})
          labels:
            severity: info
          annotations:
            summary: GPUs spin and do no work.
            description: "{{ "{{" }} $labels.subject }} on {{ "{{" }} $labels.instance }}: GPUs spin and do no work."
            cause: '{{ "{{" }} $p := printf `gpunode_problem{code="gpus_spinning",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.subject }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: If the owner is meant to make progress, look for a rank that hangs; a server that waits for requests needs nothing.
            runbook: docs/runbooks.md#gpuspinning
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuspinning'
        - alert: GpuHeldButIdle
          expr: |-
            gpunode_gpu_workload_idle_seconds >= 3600
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuHeldButIdle"}) and on (job, instance, gpu) problem:gpunode_usage:held{code="gpu_held_idle"}
              unless on (job, instance, gpu) gpunode_problem{code="gpu_held_idle",message!~".*(none now|coming back)[.]"}
            or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuHeldButIdle"}) and on (job, instance) up == 0
          labels:
            severity: info
          annotations:
            summary: A GPU is held but has done no work for an hour.
            description: GPU {{ "{{" }} $labels.gpu }} on {{ "{{" }} $labels.instance }} is idle, and still held by its owner.
            cause: "{{ "{{" }} $p := printf `gpunode_problem{code=\"gpu_held_idle\",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ "{{" }} range or (query $p) (query (print \"last_over_time(\" $p \"[1h])\")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}It is past this rule's threshold.{{ "{{" }} end }}"
            remedy: Ask the owner to free the GPU, unless it is a server that waits for requests.
            runbook: docs/runbooks.md#gpuheldbutidle
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuheldbutidle'
        - alert: GpuCapacityUnused
          expr: max without (level, message) (gpunode_problem{code=~"memory_unowned|mig_unlisted"} or on (job, instance, subject) problem:gpunode_usage:held{code=~"memory_unowned|mig_unlisted"})
          for: 15m
          labels:
            severity: info
          annotations:
            summary: Part of a GPU is of use to nobody.
            description: "{{ "{{" }} $labels.subject }} on {{ "{{" }} $labels.instance }}: Part of a GPU is of use to nobody."
            cause: '{{ "{{" }} $p := printf `gpunode_problem{job=%q,instance=%q,subject=%q,code=%q}` $labels.job $labels.instance $labels.subject $labels.code }}{{ "{{" }} range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} end }}'
            remedy: "{{ "{{" }} if eq $labels.code \"memory_unowned\" }}For memory that no process holds, run fuser /dev/nvidia* and reset the GPU if it finds none, or give the exporter the host's PID namespace.{{ "{{" }} end }}{{ "{{" }} if eq $labels.code \"mig_unlisted\" }}For MIG with no instance, create one, or let the exporter's container see the ones that exist.{{ "{{" }} end }}"
            runbook: docs/runbooks.md#gpucapacityunused
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpucapacityunused'
        - alert: GpuNodeDiskAlmostFull
          expr: |-
            gpunode_host_root_available_bytes / gpunode_host_root_size_bytes < 0.05
            and on (job, instance) (gpunode_host_root_available_bytes > 0 or gpunode_problem{code="disk_full"})
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeDiskAlmostFull"}) and on (job, instance) problem:gpunode_usage:held{code="disk_full"}
              unless on (job, instance) gpunode_problem{code="disk_full",message!~".*(none now|coming back)[.]"}
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeDiskAlmostFull"}) and on (job, instance) up == 0
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: The root filesystem is almost full.
            description: The root filesystem of {{ "{{" }} $labels.instance }} is almost full{{ "{{" }} range printf `gpunode_host_root_available_bytes{job=%q,instance=%q}` $labels.job $labels.instance | query }}, with {{ "{{" }} .Value | humanize1024 }}B left{{ "{{" }} end }}.
            cause: "{{ "{{" }} $p := printf `gpunode_problem{code=\"disk_full\",job=%q,instance=%q}` $labels.job $labels.instance }}{{ "{{" }} range or (query $p) (query (print \"last_over_time(\" $p \"[1h])\")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}It is past this rule's threshold.{{ "{{" }} end }}"
            remedy: Remove old images, models and logs.
            runbook: docs/runbooks.md#gpunodediskalmostfull
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodediskalmostfull'
        - alert: GpuNodeMemoryLow
          expr: |-
            gpunode_host_memory_available_bytes / gpunode_host_memory_total_bytes < 0.03
            # The rest only holds an alert that has begun, over a gap or a short recovery.
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeMemoryLow"}) and on (job, instance) problem:gpunode_usage:held{code="memory_low"}
              unless on (job, instance) gpunode_problem{code="memory_low",message!~".*(none now|coming back)[.]"}
            or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeMemoryLow"}) and on (job, instance) up == 0
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: Main memory is almost exhausted.
            description: "{{ "{{" }} $labels.instance }} is short of main memory{{ "{{" }} range printf `gpunode_host_memory_available_bytes{job=%q,instance=%q}` $labels.job $labels.instance | query }}, with {{ "{{" }} .Value | humanize1024 }}B left{{ "{{" }} end }}."
            cause: "{{ "{{" }} $p := printf `gpunode_problem{code=\"memory_low\",job=%q,instance=%q}` $labels.job $labels.instance }}{{ "{{" }} range or (query $p) (query (print \"last_over_time(\" $p \"[1h])\")) }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}It is past this rule's threshold.{{ "{{" }} end }}"
            remedy: Find what uses the memory, and limit or restart it before the kernel kills something else.
            runbook: docs/runbooks.md#gpunodememorylow
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodememorylow'
    - name: gpu-node-exporter.widespread
      interval: 15s
      rules:
        - record: instance_fault:gpunode_new_page:info
          expr: |-
            group by (job, instance, fault, unit) (
              label_replace(ALERTS{severity="critical",alertname=~"GpuNodeSystemdUnavailable|GpuNodeNvidiaSmiFailing|GpuNodeCommandStuck|GpuNodeUnitDown|GpuNodeUnitStuckStarting|GpuNodeUnitCrashLooping|GpuMissing|GpuNeedsRecovery|GpuConfidentialNotReady|GpuUncorrectableEccErrors|GpuRowRemapFailed|GpuAtThermalLimit|GpuHardwareSlowdown|GpuXidCritical|GpuSwitchFatalError|GpuNodeKernelFault|GpuFabricNotReady"}, "fault", "$1", "alertname", "(.+)")
              unless on (job, instance, alertname, unit) ALERTS{alertstate="firing",severity="critical"} offset 5m
            )
        - alert: GpuFleetFault
          expr: |-
            max without (alertname, alertstate, alertgroup) (label_replace(ALERTS{severity="critical",alertname=~"GpuNodeSystemdUnavailable|GpuNodeNvidiaSmiFailing|GpuNodeCommandStuck|GpuNodeUnitDown|GpuNodeUnitStuckStarting|GpuNodeUnitCrashLooping|GpuMissing|GpuNeedsRecovery|GpuConfidentialNotReady|GpuUncorrectableEccErrors|GpuRowRemapFailed|GpuAtThermalLimit|GpuHardwareSlowdown|GpuXidCritical|GpuSwitchFatalError|GpuNodeKernelFault|GpuFabricNotReady",alertstate="firing"}, "fault", "$1", "alertname", "(.+)"))
            and on (job, instance, fault, unit) (
              instance_fault:gpunode_new_page:info and on (job, fault, unit) count by (job, fault, unit) (group by (instance, job, fault, unit) (instance_fault:gpunode_new_page:info)) >= 3
              or ALERTS{alertname="GpuFleetFault"}
            )
          labels:
            severity: critical
          annotations:
            summary: Several GPU nodes have the same new fault.
            description: "{{ "{{" }} $labels.instance }} is one of 3 or more nodes of {{ "{{" }} $labels.job }} that raised {{ "{{" }} $labels.fault }}{{ "{{" }} with $labels.unit }} for {{ "{{" }} . }}{{ "{{" }} end }} within minutes of each other."
            cause: '{{ "{{" }} $codes := reReplaceAll (print ".*" $labels.fault "=([^ ]+).*") "$1" "GpuNodeSystemdUnavailable=systemd_unavailable GpuNodeNvidiaSmiFailing=nvidia_smi_failed GpuNodeCommandStuck=command_stuck GpuNodeUnitDown=unit_unhealthy GpuNodeUnitStuckStarting=unit_unhealthy GpuNodeUnitCrashLooping=unit_crash_looping GpuMissing=gpu_missing GpuNeedsRecovery=gpu_needs_recovery GpuConfidentialNotReady=gpu_not_ready GpuUncorrectableEccErrors=memory_error GpuRowRemapFailed=remap_failed GpuAtThermalLimit=thermal_limit GpuHardwareSlowdown=hardware_slowdown GpuXidCritical=xid GpuSwitchFatalError=sxid GpuNodeKernelFault=kernel_fault GpuFabricNotReady=fabric_not_ready" }}{{ "{{" }} range printf `gpunode_problem{job=%q,instance=%q,gpu=%q,unit=%q,code=~%q}` $labels.job $labels.instance $labels.gpu $labels.unit $codes | query }}{{ "{{" }} .Labels.message }} {{ "{{" }} else }}The node does not list it at the moment.{{ "{{" }} end }}'
            remedy: Stop any rollout to these nodes and undo it, then follow the runbook of the alert that the fault label names.
            runbook: docs/runbooks.md#gpufleetfault
            runbook_url: '{{ "{{" }} or $externalLabels.runbook_base "docs/runbooks.md" }}#gpufleetfault'
{{ end }}
