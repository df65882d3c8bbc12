rule_files: [../recording.yml, ../gpu-links.yml]
group_eval_order: [gpu-node-exporter.verdict, gpu-node-exporter.gpu-links]
tests:
  - name: GpuFabricNotReady fires when registration never completes
    interval: 1m
    input_series:
      - series: gpunode_gpu_fabric_ready{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 0x20
    alert_rule_test:
      - eval_time: 10m
        alertname: GpuFabricNotReady
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: critical,
              }
            exp_annotations:
              summary: A GPU has not joined the NVLink fabric.
              description: 'GPU 3 on a:8080 has not completed its fabric registration (ready is 0), so CUDA cannot start on it.'
              runbook: docs/runbooks.md#gpufabricnotready

  - name: GpuFabricNotReady stays quiet when registration takes a while after boot
    interval: 1m
    input_series:
      - series: gpunode_gpu_fabric_ready{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 0x8 1x10
      - series: gpunode_gpu_fabric_condition{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",condition="route_unhealthy"}
        values: 1x20
    alert_rule_test:
      - eval_time: 10m
        alertname: GpuFabricNotReady
        exp_alerts: []

  - name: GpuSwitchFatalError fires when the very first event arrives
    interval: 1m
    input_series:
      - series: gpunode_nvswitch_sxid_last_timestamp_seconds{job="gpu-node-exporter",instance="a:8080",rack="r1",pci_bus_id="00000000:C1:00.0",sxid="20034",action="reset_gpu"}
        values: _x5 300x20
    alert_rule_test:
      - eval_time: 6m
        alertname: GpuSwitchFatalError
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                pci_bus_id: '00000000:C1:00.0',
                sxid: '20034',
                action: reset_gpu,
                severity: critical,
              }
            exp_annotations:
              summary: An NVSwitch logged a fatal error.
              description: 'SXid 20034 hit the switch 00000000:C1:00.0 on a:8080 1m 0s ago.'
              runbook: docs/runbooks.md#gpuswitchfatalerror

  - name: GpuSwitchFatalError stays quiet when the event is not fatal
    interval: 1m
    input_series:
      - series: gpunode_nvswitch_sxid_last_timestamp_seconds{job="gpu-node-exporter",instance="a:8080",rack="r1",pci_bus_id="00000000:C1:00.0",sxid="20034",action="none"}
        values: _x5 300x20
    alert_rule_test:
      - eval_time: 7m
        alertname: GpuSwitchFatalError
        exp_alerts: []

  - name: GpuNvlinkDown fires when a link goes down
    interval: 1m
    input_series:
      - series: gpunode_gpu_nvlink_up{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",link="4"}
        values: 1 0x20
    alert_rule_test:
      - eval_time: 3m
        alertname: GpuNvlinkDown
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                link: '4',
                severity: warning,
              }
            exp_annotations:
              summary: An NVLink that was up has gone down.
              description: 'Link 4 of GPU 3 on a:8080 is down (up is 0).'
              runbook: docs/runbooks.md#gpunvlinkdown

  - name: GpuNvlinkDown stays quiet when a link was never connected
    interval: 1m
    input_series:
      - series: gpunode_gpu_nvlink_up{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3",link="4"}
        values: 0x20
    alert_rule_test:
      - eval_time: 10m
        alertname: GpuNvlinkDown
        exp_alerts: []

  - name: GpuPcieReplaysRising fires when replays keep coming
    interval: 1m
    input_series:
      - series: gpunode_gpu_pcie_replays_total{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 150+20x30
    alert_rule_test:
      - eval_time: 20m
        alertname: GpuPcieReplaysRising
        exp_alerts:
          - exp_labels:
              {
                job: gpu-node-exporter,
                instance: 'a:8080',
                rack: r1,
                gpu: '3',
                uuid: GPU-3,
                severity: warning,
              }
            exp_annotations:
              summary: A PCIe link keeps resending packets.
              description: 'GPU 3 on a:8080 has 20 PCIe replays a minute.'
              runbook: docs/runbooks.md#gpupciereplaysrising

  - name: GpuPcieReplaysRising stays quiet when replays trickle
    interval: 1m
    input_series:
      - series: gpunode_gpu_pcie_replays_total{job="gpu-node-exporter",instance="a:8080",rack="r1",gpu="3",uuid="GPU-3"}
        values: 150+2x30
    alert_rule_test:
      - eval_time: 20m
        alertname: GpuPcieReplaysRising
        exp_alerts: []
