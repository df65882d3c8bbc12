# The kernel.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.kernel
    rules:
      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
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
        labels: { severity: critical }
        annotations:
          summary: The kernel logged a fault that the node does not get over.
          description: The kernel of {{ $labels.instance }} logged a fault of the kind {{ $labels.kind }}.
          cause: '{{ $p := printf `gpunode_problem{code="kernel_fault",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.kind }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Drain the node, check the device that the kernel names, and reboot.
          runbook: docs/runbooks.md#gpunodekernelfault
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodekernelfault'

      - alert: GpuNodeKernelWarning
        expr: |-
          gpunode_kernel_fault_unresolved{response="ticket"} == 1
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuNodeKernelWarning"}) and on (job, instance) problem:gpunode_kernel:held{code="kernel_fault"}
            unless on (job, instance) gpunode_problem{code="kernel_fault",message!~".*(none now|coming back)[.]"}
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: The kernel logged a fault that needs a look.
          description: The kernel of {{ $labels.instance }} logged a fault of the kind {{ $labels.kind }}.
          cause: '{{ $p := printf `gpunode_problem{code="kernel_fault",job=%q,instance=%q,subject=%q}` $labels.job $labels.instance $labels.kind }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Check the device or process that the kernel log names, and reboot if it goes on.
          runbook: docs/runbooks.md#gpunodekernelwarning
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunodekernelwarning'
