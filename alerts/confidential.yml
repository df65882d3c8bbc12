# Confidential computing.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.confidential
    rules:
      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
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
        labels: { severity: critical }
        annotations:
          summary: Confidential GPUs are not ready for work.
          description: The GPUs of {{ $labels.instance }} are in confidential mode and have not been set ready.
          cause: '{{ $p := printf `gpunode_problem{code="gpu_not_ready",job=%q,instance=%q}` $labels.job $labels.instance }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the logs of the unit that attests, and check that it can reach its verifier.
          runbook: docs/runbooks.md#gpuconfidentialnotready
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuconfidentialnotready'
