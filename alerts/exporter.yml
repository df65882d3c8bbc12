# The exporter and its tools.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.exporter
    rules:
      - alert: GpuNodeExporterDown
        expr: |-
          up == 0 and on (job, instance) instance:gpunode_up:max
          or on (job, instance) min_over_time(instance:gpunode_up:max[3m]) == 0 and on (job, instance) ALERTS{alertname="GpuNodeExporterDown",alertstate="firing"}
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: A GPU node does not answer scrapes.
          description: The exporter on {{ $labels.instance }} cannot be scraped, so the state of the node is unknown.
          cause: '{{ range printf `scrape_duration_seconds{job=%q,instance=%q}` $labels.job $labels.instance | query }}The last scrape ended after {{ .Value | humanizeDuration }}. {{ end }}A quick failure points at the exporter, its certificate or its token, and a slow one at the node or the network.'
          remedy: Read the target's error on Prometheus's targets page, then start the exporter, or restart the node from its console.
          runbook: docs/runbooks.md#gpunodeexporterdown
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeexporterdown'

      # The pages that are pending, or have fired for under 3 minutes. Shards copy these from each other.
      - record: instance_fault:gpunode_new_page:info
        expr: |-
          group by (job, instance, fault, unit) (
            label_replace(ALERTS{alertname="GpuNodeExporterDown"}, "fault", "$1", "alertname", "(.+)")
            unless on (job, instance, alertname, unit) ALERTS{alertstate="firing",severity="critical"} offset 3m
          )

      # One for each node of an outage, which Alertmanager joins into one page. A node that dies later is not
      # among them, and pages by itself.
      - alert: GpuNodesUnreachable
        expr: |-
          max without (alertname, alertstate, alertgroup) (ALERTS{alertname="GpuNodeExporterDown",alertstate="firing"})
          and on (job, instance) (
            instance_fault:gpunode_new_page:info{fault="GpuNodeExporterDown"} and on (job) count by (job) (group by (instance, job) (instance_fault:gpunode_new_page:info{fault="GpuNodeExporterDown"})) >= 3
            or ALERTS{alertname="GpuNodesUnreachable"}
          )
        labels: { severity: critical }
        annotations:
          summary: Several GPU nodes stopped answering together.
          description: '{{ $labels.instance }} is one of 3 or more nodes of {{ $labels.job }} that stopped answering within minutes of each other.'
          cause: '{{ range printf `scrape_duration_seconds{job=%q,instance=%q}` $labels.job $labels.instance | query }}The last scrape ended after {{ .Value | humanizeDuration }}. {{ end }}A quick failure points at the exporter, its certificate or its token, and a slow one at the node or the network.'
          remedy: 'Look for what they share: a switch, a power feed, a firewall rule, a token or a certificate.'
          runbook: docs/runbooks.md#gpunodesunreachable
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodesunreachable'

      # Many short gaps, and not one long one. It lasts for as long as they keep coming.
      - alert: GpuNodeScrapesFailing
        expr: |-
          changes(instance:gpunode_up:max[15m]) >= 4
          and on (job, instance) (avg_over_time(instance:gpunode_up:max[15m]) < 0.7 or ALERTS{alertname="GpuNodeScrapesFailing",alertstate="firing"})
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: A GPU node answers only some scrapes.
          description: The scrapes of {{ $labels.instance }} fail again and again.
          remedy: Read the target's error on Prometheus's targets page, and set --collect.interval if it times out.
          runbook: docs/runbooks.md#gpunodescrapesfailing
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodescrapesfailing'

      # The node's clock may be wrong, so its time is compared with itself.
      - alert: GpuNodeCollectionStale
        expr: |-
          last_over_time(gpunode_collector_last_success_timestamp_seconds{collector=~"gpu|systemd"}[3m])
          == last_over_time(gpunode_collector_last_success_timestamp_seconds{collector=~"gpu|systemd"}[3m] offset 10m)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A collector has no recent result.
          description: The {{ $labels.collector }} collector on {{ $labels.instance }} has had no result for over 10 minutes.
          remedy: Mend the cause that the exporter's log gives, or shorten --collect.interval.
          runbook: docs/runbooks.md#gpunodecollectionstale
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodecollectionstale'

      # Outlives the target by a day.
      - record: instance:gpunode_last_seen:timestamp_seconds
        expr: |-
          timestamp(instance:gpunode_up:max)
          or on (instance) instance:gpunode_last_seen:timestamp_seconds > time() - 86400

      - alert: GpuNodeVanished
        expr: time() - instance:gpunode_last_seen:timestamp_seconds unless on (instance) instance:gpunode_up:max
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A GPU node has left service discovery.
          description: '{{ $labels.instance }} has not been a target for {{ $value | humanizeDuration }}, so nothing watches it.'
          remedy: Restore its target, or silence this alert for a day if the node was retired.
          runbook: docs/runbooks.md#gpunodevanished
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodevanished'

      - alert: GpuNodeExporterAbsent
        expr: absent(instance:gpunode_up:max)
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Prometheus knows of no GPU node.
          description: No target has the job name in recording.yml or has answered as a GPU node, so a node that is down pages nobody.
          remedy: Check service discovery, and that the job is named as in the first rule of recording.yml.
          runbook: docs/runbooks.md#gpunodeexporterabsent
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodeexporterabsent'

      - alert: GpuFleetExporterOutdated
        expr: count by (job) (group by (job, instance) (last_over_time(gpunode_build_info{version=~"0[.][0-3][.].*"}[3m])))
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Some exporters are too old for these rules.
          description: '{{ $value }} node(s) of {{ $labels.job }} run an exporter older than 0.4.0, so some of their pages and tickets cannot fire.'
          remedy: Upgrade gpu-node-exporter to 0.4.0 or later on those nodes.
          runbook: docs/runbooks.md#gpufleetexporteroutdated
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpufleetexporteroutdated'

      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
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
        labels: { severity: critical }
        annotations:
          summary: systemd cannot be queried.
          description: systemctl fails on {{ $labels.instance }}, so its units are not watched.
          cause: '{{ $p := printf `gpunode_problem{code="systemd_unavailable",job=%q,instance=%q}` $labels.job $labels.instance }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Check dbus.service, and whether the node is out of memory or its disk hangs.
          runbook: docs/runbooks.md#gpunodesystemdunavailable
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodesystemdunavailable'

      - alert: GpuNodeNvidiaSmiFailing
        expr: |-
          gpunode_collector_success{collector="gpu"} == 0
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeNvidiaSmiFailing"}) and on (job, instance) problem:gpunode_exporter:held{code="nvidia_smi_failed"}
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: nvidia-smi fails.
          description: nvidia-smi fails on {{ $labels.instance }}.
          cause: '{{ $p := printf `gpunode_problem{code="nvidia_smi_failed",job=%q,instance=%q}` $labels.job $labels.instance }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Mend the cause if it is known, and otherwise look for Xids in the kernel log and reboot the node.
          runbook: docs/runbooks.md#gpunodenvidiasmifailing
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodenvidiasmifailing'

      - alert: GpuNodeCommandStuck
        expr: |-
          gpunode_command_stuck_seconds{command=~"systemctl|nvidia-smi"} > 15
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeCommandStuck"}) and on (job, instance) problem:gpunode_exporter:held{code="command_stuck"}
            unless on (job, instance) gpunode_problem{code="command_stuck",message!~".*(none now|coming back)[.]"}
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeCommandStuck"}) and on (job, instance) up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: A command cannot be killed.
          description: '{{ $labels.command }} on {{ $labels.instance }} was killed and does not die.'
          cause: '{{ $p := printf `gpunode_problem{code="command_stuck",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.command }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}It is past this rule''s threshold.{{ end }}'
          remedy: Drain the node and reboot it, since restarting the exporter only adds another stuck process.
          runbook: docs/runbooks.md#gpunodecommandstuck
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodecommandstuck'

      - alert: GpuNodeCollectorFailing
        expr: max without (level, code, subject, message) (label_replace(gpunode_problem{code="collector_failed"} or on (job, instance, subject) problem:gpunode_exporter:held{code="collector_failed"}, "collector", "$1", "subject", "(.+)"))
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A collector fails much of the time.
          description: The {{ $labels.collector }} collector on {{ $labels.instance }} fails much of the time.
          cause: '{{ $p := printf `gpunode_problem{code="collector_failed",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.collector }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Mend the cause, which the exporter's log also gives, or switch the collector off.
          runbook: docs/runbooks.md#gpunodecollectorfailing
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodecollectorfailing'

      - alert: GpuNodeCollectionSlow
        expr: |-
          gpunode_collector_duration_seconds{collector=~"gpu|systemd|host|pci|xid|infiniband"} > 7
          unless on (job, instance) gpunode_problem{code=~"systemd_unavailable|nvidia_smi_failed"}
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeCollectionSlow"}) and on (job, instance) problem:gpunode_exporter:held{code="collection_slow"}
            unless on (job, instance) gpunode_problem{code="collection_slow",message!~".*(none now|coming back)[.]"}
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeCollectionSlow"}) and on (job, instance) up == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Collection is close to the default timeouts.
          description: The {{ $labels.collector }} collector on {{ $labels.instance }} is slow.
          cause: '{{ $p := printf `gpunode_problem{code="collection_slow",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.collector }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ else }}It is past this rule''s threshold.{{ end }}'
          remedy: Enable persistence mode, or set --collect.interval and raise --command.timeout.
          runbook: docs/runbooks.md#gpunodecollectionslow
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodecollectionslow'
