# Many nodes at once. The interval is short so that this alert reaches Alertmanager within its
# group_wait.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.widespread
    interval: 15s
    rules:
      # The pages that are pending, or have fired for under 5 minutes. Shards copy these from each other.
      - record: instance_fault:gpunode_new_page:info
        expr: |-
          group by (job, instance, fault, unit) (
            label_replace(ALERTS{severity="critical",alertname=~"GpuNodeSystemdUnavailable|GpuNodeNvidiaSmiFailing|GpuNodeCommandStuck|GpuNodeUnitDown|GpuNodeUnitStuckStarting|GpuNodeUnitCrashLooping|GpuMissing|GpuNeedsRecovery|GpuConfidentialNotReady|GpuUncorrectableEccErrors|GpuRowRemapFailed|GpuAtThermalLimit|GpuHardwareSlowdown|GpuXidCritical|GpuSwitchFatalError|GpuNodeKernelFault|GpuFabricNotReady"}, "fault", "$1", "alertname", "(.+)")
            unless on (job, instance, alertname, unit) ALERTS{alertstate="firing",severity="critical"} offset 5m
          )

      # One for each page that several nodes got together, which Alertmanager joins into one. A node that gets
      # it later is not among them, and pages by itself.
      - alert: GpuFleetFault
        expr: |-
          max without (alertname, alertstate, alertgroup) (label_replace(ALERTS{severity="critical",alertname=~"GpuNodeSystemdUnavailable|GpuNodeNvidiaSmiFailing|GpuNodeCommandStuck|GpuNodeUnitDown|GpuNodeUnitStuckStarting|GpuNodeUnitCrashLooping|GpuMissing|GpuNeedsRecovery|GpuConfidentialNotReady|GpuUncorrectableEccErrors|GpuRowRemapFailed|GpuAtThermalLimit|GpuHardwareSlowdown|GpuXidCritical|GpuSwitchFatalError|GpuNodeKernelFault|GpuFabricNotReady",alertstate="firing"}, "fault", "$1", "alertname", "(.+)"))
          and on (job, instance, fault, unit) (
            instance_fault:gpunode_new_page:info and on (job, fault, unit) count by (job, fault, unit) (group by (instance, job, fault, unit) (instance_fault:gpunode_new_page:info)) >= 3
            or ALERTS{alertname="GpuFleetFault"}
          )
        labels: { severity: critical }
        annotations:
          summary: Several GPU nodes have the same new fault.
          description: '{{ $labels.instance }} is one of 3 or more nodes of {{ $labels.job }} that raised {{ $labels.fault }}{{ with $labels.unit }} for {{ . }}{{ end }} within minutes of each other.'
          cause: '{{ $codes := reReplaceAll (print ".*" $labels.fault "=([^ ]+).*") "$1" "GpuNodeSystemdUnavailable=systemd_unavailable GpuNodeNvidiaSmiFailing=nvidia_smi_failed GpuNodeCommandStuck=command_stuck GpuNodeUnitDown=unit_unhealthy GpuNodeUnitStuckStarting=unit_unhealthy GpuNodeUnitCrashLooping=unit_crash_looping GpuMissing=gpu_missing GpuNeedsRecovery=gpu_needs_recovery GpuConfidentialNotReady=gpu_not_ready GpuUncorrectableEccErrors=memory_error GpuRowRemapFailed=remap_failed GpuAtThermalLimit=thermal_limit GpuHardwareSlowdown=hardware_slowdown GpuXidCritical=xid GpuSwitchFatalError=sxid GpuNodeKernelFault=kernel_fault GpuFabricNotReady=fabric_not_ready" }}{{ range printf `gpunode_problem{job=%q,instance=%q,gpu=%q,unit=%q,code=~%q}` $labels.job $labels.instance $labels.gpu $labels.unit $codes | query }}{{ .Labels.message }} {{ else }}The node does not list it at the moment.{{ end }}'
          remedy: Stop any rollout to these nodes and undo it, then follow the runbook of the alert that the fault label names.
          runbook: docs/runbooks.md#gpufleetfault
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpufleetfault'
