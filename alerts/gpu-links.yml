# NVLink and PCIe.
# Written by "npm run generate". You may edit your copy; docs/monitoring.md explains how.
groups:
  - name: gpu-node-exporter.gpu-links
    rules:
      # The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.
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
        labels: { severity: critical }
        annotations:
          summary: An NVSwitch logged a fatal error.
          description: SXid {{ $labels.sxid }} hit the switch {{ $labels.pci_bus_id }} on {{ $labels.instance }}.
          cause: '{{ $p := printf `gpunode_problem{code="sxid",job=%q,instance=%q,subject=%q,message=~".* SXid %s[.].*"}` $labels.job $labels.instance $labels.pci_bus_id $labels.sxid }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Drain the node and reboot it, and report a repeat to the vendor.
          runbook: docs/runbooks.md#gpuswitchfatalerror
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuswitchfatalerror'

      - alert: GpuSwitchNeedsAttention
        expr: |-
          gpunode_nvswitch_sxid_unresolved{action=~"check_hardware|unknown"} == 1
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance) max without (alertstate) (ALERTS{alertname="GpuSwitchNeedsAttention"}) and on (job, instance) problem:gpunode_links:held{code="sxid"}
            unless on (job, instance) gpunode_problem{code="sxid",message!~".*(none now|coming back)[.]"}
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: An NVSwitch logged an error that points at hardware or is not in the catalogue.
          description: SXid {{ $labels.sxid }} hit the switch {{ $labels.pci_bus_id }} on {{ $labels.instance }}.
          cause: '{{ $p := printf `gpunode_problem{code="sxid",job=%q,instance=%q,subject=%q,message=~".* SXid %s[.].*"}` $labels.job $labels.instance $labels.pci_bus_id $labels.sxid }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: For SXid 10004 check the cooling of the GPU board, and look any other code up in NVIDIA's fabric manager guide.
          runbook: docs/runbooks.md#gpuswitchneedsattention
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpuswitchneedsattention'

      - alert: GpuFabricNotReady
        expr: max without (level, code, subject, message) (gpunode_problem{code="fabric_not_ready"} or on (job, instance, subject) problem:gpunode_links:held{code="fabric_not_ready"})
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: A GPU has not joined the NVLink fabric.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has not completed its fabric registration, so CUDA cannot start on it.
          cause: '{{ $p := printf `gpunode_problem{code="fabric_not_ready",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Restart nvidia-fabricmanager, whose version must match the driver's, and reboot if that does not help.
          runbook: docs/runbooks.md#gpufabricnotready
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpufabricnotready'

      - alert: GpuFabricUnhealthy
        expr: max without (level, code, subject, message) (gpunode_problem{code="fabric_unhealthy"} or on (job, instance, subject) problem:gpunode_links:held{code="fabric_unhealthy"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The NVLink fabric is unhealthy.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} reports an unhealthy or degraded fabric.
          cause: '{{ $p := printf `gpunode_problem{code="fabric_unhealthy",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Read the fabric manager's logs and look for SXids; if a whole rack has it, check its switch trays.
          runbook: docs/runbooks.md#gpufabricunhealthy
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpufabricunhealthy'

      - alert: GpuNvlinkDown
        expr: |-
          gpunode_gpu_nvlink_lost == 1
          # The rest only holds an alert that has begun, over a gap or a short recovery.
          or on (job, instance, gpu) max without (alertstate) (ALERTS{alertname="GpuNvlinkDown"}) and on (job, instance, gpu) problem:gpunode_links:held{code="nvlink_down"}
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: An NVLink is down that should be up.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has lost {{ with $labels.link }}NVLink {{ . }}{{ else }}an NVLink{{ end }}.
          cause: '{{ $p := printf `gpunode_problem{code="nvlink_down",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Drain the GPU and reset it; if the link stays down, reseat the bridge or call the vendor.
          runbook: docs/runbooks.md#gpunvlinkdown
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunvlinkdown'

      - alert: GpuNvlinkErrorsRising
        expr: max without (level, code, subject, message) (gpunode_problem{code="nvlink_errors_rising"} or on (job, instance, subject) problem:gpunode_links:held{code="nvlink_errors_rising"})
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: NVLink errors keep rising.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has a noisy NVLink.
          cause: '{{ $p := printf `gpunode_problem{code="nvlink_errors_rising",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Reset the GPU at the next chance, and send the vendor the output of nvidia-smi nvlink -e if the errors return.
          runbook: docs/runbooks.md#gpunvlinkerrorsrising
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpunvlinkerrorsrising'

      - alert: GpuPcieReplaysRising
        expr: max without (level, code, subject, message) (gpunode_problem{code="pcie_replays_rising"} or on (job, instance, subject) problem:gpunode_links:held{code="pcie_replays_rising"})
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A PCIe link keeps resending packets.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} has more PCIe replays than its link allows.
          cause: '{{ $p := printf `gpunode_problem{code="pcie_replays_rising",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Reseat the card and its riser at the next maintenance.
          runbook: docs/runbooks.md#gpupciereplaysrising
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpupciereplaysrising'

      - alert: GpuPcieLinkNarrowed
        expr: max without (level, code, subject, message) (gpunode_problem{code="pcie_narrowed"} or on (job, instance, subject) problem:gpunode_links:held{code="pcie_narrowed"})
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A GPU's PCIe link has lost lanes.
          description: GPU {{ $labels.gpu }} on {{ $labels.instance }} runs on fewer PCIe lanes than it had.
          cause: '{{ $p := printf `gpunode_problem{code="pcie_narrowed",job=%q,instance=%q,gpu=%q}` $labels.job $labels.instance $labels.gpu }}{{ range or (query $p) (query (print "last_over_time(" $p "[1h])")) }}{{ .Labels.message }} {{ end }}'
          remedy: Reboot the node to train the link again, and reseat the card and its riser if it recurs.
          runbook: docs/runbooks.md#gpupcielinknarrowed
          runbook_url: '{{ or $externalLabels.runbook_base "docs/runbooks.md" }}#gpupcielinknarrowed'
