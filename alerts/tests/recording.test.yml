rule_files: [../recording.yml]
tests:
  - name: each cause degrades its own node, and target labels survive
    interval: 1m
    input_series:
      - { series: 'up{job="gpu-node-exporter",instance="ok",rack="r1"}', values: 1x5 }
      - {
          series: 'gpunode_unit_required{job="gpu-node-exporter",instance="ok",rack="r1",unit="o"}',
          values: 0x5,
        }
      - {
          series: 'gpunode_unit_active{job="gpu-node-exporter",instance="ok",rack="r1",unit="o"}',
          values: 0x5,
        }
      - {
          series: 'gpunode_unit_info{job="gpu-node-exporter",instance="ok",rack="r1",unit="o",load_state="masked"}',
          values: 1x5,
        }
      - { series: 'up{job="gpu-node-exporter",instance="ok",rack="r2"}', values: 0x5 }
      - { series: 'up{job="node",instance="other"}', values: 0x5 }
      - { series: 'gpunode_collector_success{instance="a",collector="systemd"}', values: 0x5 }
      - { series: 'gpunode_unit_required{instance="b",unit="u"}', values: 1x5 }
      - { series: 'gpunode_unit_active{instance="b",unit="u"}', values: 1x5 }
      - { series: 'gpunode_unit_info{instance="b",unit="u",load_state="not-found"}', values: 1x5 }
      - { series: 'gpunode_collector_success{instance="c",collector="gpu"}', values: 0x5 }
      - { series: 'gpunode_gpus{instance="d"}', values: 7x5 }
      - { series: 'gpunode_gpus_expected{instance="d"}', values: 8x5 }
      - { series: 'gpunode_gpus{instance="e"}', values: 7x5 }
      - { series: 'gpunode_gpus_expected{instance="e"}', values: 4x5 }
      - { series: 'gpunode_gpu_up{instance="e",gpu="3"}', values: 0x5 }
      - { series: 'gpunode_gpu_recovery_required{instance="f",gpu="0",action="none"}', values: 0x5 }
      - { series: 'gpunode_gpu_recovery_required{instance="f",gpu="1",action="reset"}', values: 1x5 }
      - { series: 'gpunode_collector_success{instance="g",collector="gpu"}', values: 1x5 }
      - { series: 'gpunode_collector_success{instance="g",collector="xid"}', values: 0x5 }
    promql_expr_test:
      - expr: instance_reason:gpunode_degraded:max * 1 == 1
        eval_time: 2m
        exp_samples:
          - { labels: '{job="gpu-node-exporter",instance="ok",rack="r2",reason="exporter_down"}', value: 1 }
          - { labels: '{instance="a",reason="systemd_unavailable"}', value: 1 }
          - { labels: '{instance="b",reason="unit_unhealthy"}', value: 1 }
          - { labels: '{instance="c",reason="nvidia_smi_failed"}', value: 1 }
          - { labels: '{instance="d",reason="gpu_missing"}', value: 1 }
          - { labels: '{instance="e",reason="gpu_missing"}', value: 1 }
          - { labels: '{instance="f",reason="gpu_needs_recovery"}', value: 1 }
      - expr: instance:gpunode_ok:min * 1 == 1
        eval_time: 2m
        exp_samples:
          - { labels: '{job="gpu-node-exporter",instance="ok",rack="r1"}', value: 1 }
          - { labels: '{instance="g"}', value: 1 }
      - expr: count(instance:gpunode_ok:min == 0)
        eval_time: 2m
        exp_samples:
          - { labels: '{}', value: 7 }

  - name: a reason reads 0 where it does not hold, and is absent where its collector has no data
    interval: 1m
    input_series:
      - { series: 'gpunode_collector_success{instance="ok",collector="systemd"}', values: 1x5 }
      - { series: 'gpunode_unit_required{instance="ok",unit="u"}', values: 1x5 }
      - { series: 'gpunode_unit_active{instance="ok",unit="u"}', values: 0 1x4 }
      - { series: 'gpunode_unit_info{instance="ok",unit="u",load_state="loaded"}', values: 1x5 }
      - { series: 'gpunode_collector_success{instance="ok",collector="gpu"}', values: 1x5 }
      - { series: 'gpunode_gpus{instance="ok"}', values: 1x5 }
      - { series: 'gpunode_gpus_expected{instance="ok"}', values: 1x5 }
      - { series: 'gpunode_gpu_up{instance="ok",gpu="0"}', values: 1x5 }
      - { series: 'gpunode_gpu_recovery_required{instance="ok",gpu="0",action="reset"}', values: 1 stale }
      - { series: 'gpunode_gpu_recovery_required{instance="ok",gpu="0",action="none"}', values: _ 0x4 }
      - { series: 'gpunode_collector_success{instance="blind",collector="systemd"}', values: 0x5 }
      - { series: 'gpunode_collector_success{instance="blind",collector="gpu"}', values: 0x5 }
    promql_expr_test:
      - expr: instance_reason:gpunode_degraded:max{instance="ok"} * 1 == 1
        eval_time: 0m
        exp_samples:
          - { labels: '{instance="ok",reason="unit_unhealthy"}', value: 1 }
          - { labels: '{instance="ok",reason="gpu_needs_recovery"}', value: 1 }
      - expr: instance_reason:gpunode_degraded:max * 1
        eval_time: 2m
        exp_samples:
          - { labels: '{instance="ok",reason="systemd_unavailable"}', value: 0 }
          - { labels: '{instance="ok",reason="unit_unhealthy"}', value: 0 }
          - { labels: '{instance="ok",reason="nvidia_smi_failed"}', value: 0 }
          - { labels: '{instance="ok",reason="gpu_missing"}', value: 0 }
          - { labels: '{instance="ok",reason="gpu_needs_recovery"}', value: 0 }
          - { labels: '{instance="blind",reason="systemd_unavailable"}', value: 1 }
          - { labels: '{instance="blind",reason="nvidia_smi_failed"}', value: 1 }

  - name: a target label with the name of one of the exporter's own does not make an optional unit count
    interval: 1m
    input_series:
      - {
          series: 'gpunode_collector_success{instance="a",description="lab",collector="systemd"}',
          values: 1x5,
        }
      - { series: 'gpunode_unit_required{instance="a",description="lab",unit="o"}', values: 0x5 }
      - { series: 'gpunode_unit_active{instance="a",description="lab",unit="o"}', values: 0x5 }
      - {
          series: 'gpunode_unit_info{instance="a",description="lab",unit="o",exported_description="O",load_state="not-found"}',
          values: 1x5,
        }
    promql_expr_test:
      - expr: instance:gpunode_ok:min * 1
        eval_time: 2m
        exp_samples:
          - { labels: '{instance="a",description="lab"}', value: 1 }
