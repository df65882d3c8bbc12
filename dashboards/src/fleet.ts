// No panel draws a line per node or GPU, and the ranked tables are capped, so it reads the same at any size.
import { dashboard, linkTo } from './frame.js';
import { graph, stat } from './panels.js';
import { BAD_IF_ANY, BYTES, COUNT, HEADROOM, SHARE, VERDICT, WATTS } from './styles.js';
import { labelTable, table } from './tables.js';

const S = 'job="$job", instance=~"$instance"';
const OK = `instance:gpunode_ok:min{${S}}`;
const UTILISATION = `gpunode_gpu_util_ratio{${S}}`;
const HELD = `gpunode_gpu_workload_processes{${S}}`;
const OWNER = 'instance, gpu, unit, container_id, pod_uid';

const toNode = { Node: linkTo('node', { job: 'job', instance: '__data.fields.Node' }) };
const toGpu = {
  ...toNode,
  GPU: linkTo('gpu', { job: 'job', instance: '__data.fields.Node', gpu: '__data.fields.GPU' }),
};

const heldButIdle = `topk(100, max by (${OWNER}) (
  (gpunode_gpu_workload_mem_bytes{${S}} or ${HELD} * NaN)
  and ${HELD} offset 1h
  and on (instance, gpu) max_over_time(${UTILISATION}[1h]) < 0.01
))`;

// prettier-ignore
export const fleet = dashboard('fleet', 'GPU nodes / Fleet', 'Which GPU nodes need attention, and how busy the fleet is.', [
  {
    height: 4,
    panels: [
      stat(['Nodes ok', 'Nodes whose verdict is ok. It reads n/a if the recording rules are not loaded.'], COUNT, `sum(${OK})`),
      stat(['Nodes degraded', 'Nodes that are degraded or do not answer.'], BAD_IF_ANY, `sum(1 - ${OK})`),
      stat(['GPUs', 'GPUs that answer now.'], COUNT, `sum(gpunode_gpus{${S}})`),
      stat(['Idle GPUs', 'GPUs below 1% utilisation for 15 minutes. GPUs in MIG mode report none and are left out.'], COUNT, `sum(max_over_time(${UTILISATION}[15m]) < bool 0.01 and ${UTILISATION})`),
      stat(['Utilisation', 'The mean over all GPUs that report it.'], SHARE, `avg(${UTILISATION})`),
      stat(['Power', 'The draw of all GPUs.'], WATTS, `sum(gpunode_gpu_power_watts{${S}})`),
    ],
  },
  {
    height: 9,
    widths: [10, 14],
    panels: [
      labelTable(['Degraded nodes', 'One row for each reason that degrades a node. Empty when all are ok.'], `max by (instance, reason) (instance_reason:gpunode_degraded:max{${S}}) == 1`, {
        labels: { instance: 'Node', reason: 'Reason' }, sortBy: 'Node', links: toNode,
      }),
      labelTable(['Firing alerts', 'Critical and warning alerts, including those that Alertmanager inhibits.'], `max by (severity, alertname, instance, gpu, unit) (ALERTS{${S}, alertstate="firing", severity!="info"})`, {
        labels: { severity: 'Severity', alertname: 'Alert', instance: 'Node', gpu: 'GPU', unit: 'Unit' }, sortBy: 'Severity', links: toNode,
      }),
    ],
  },
  {
    height: 9,
    widths: [10, 14],
    panels: [
      table(['Least thermal headroom', 'The 20 GPUs closest to their own thermal limit.'], {
        labels: { instance: 'Node', gpu: 'GPU', name: 'Model' },
        values: [{
          title: 'Headroom', style: HEADROOM, cell: 'colour',
          expr: `bottomk(20, min by (instance, gpu) (gpunode_gpu_temp_headroom_celsius{${S}})) * on (instance, gpu) group_left (name) topk by (instance, gpu) (1, gpunode_gpu_info{${S}})`,
        }],
        sortBy: 'Headroom', links: toGpu,
      }),
      table(['Held but idle for an hour', 'GPUs that the same owner has held for an hour without using them; the 100 largest.'], {
        labels: { instance: 'Node', gpu: 'GPU', unit: 'Unit', pod_uid: 'Pod UID', container_id: 'Container' },
        values: [{ title: 'Memory', style: BYTES, expr: heldButIdle }],
        sortBy: 'Memory', descending: true, links: toGpu,
      }),
    ],
  },
  'History',
  {
    height: 8,
    panels: [
      graph(['Utilisation', 'The mean over all GPUs that report it.'], SHARE, { Mean: `avg(${UTILISATION})` }),
      graph(['GPU memory', 'Summed over all GPUs.'], BYTES, { Used: `sum(gpunode_gpu_mem_used_bytes{${S}})`, Total: `sum(gpunode_gpu_mem_total_bytes{${S}})` }),
      graph(['Power', 'Summed over all GPUs.'], WATTS, { Draw: `sum(gpunode_gpu_power_watts{${S}})`, Limit: `sum(gpunode_gpu_power_limit_watts{${S}})` }),
    ],
  },
  {
    height: 9,
    panels: [
      graph(['Degraded nodes by reason', 'A node with two reasons counts under both.'], { ...COUNT, min: 0 }, { '{{reason}}': `sum by (reason) (instance_reason:gpunode_degraded:max{${S}})` }),
      table(['All nodes', 'Every node, the degraded ones first.'], {
        labels: { instance: 'Node' },
        key: 'instance',
        values: [
          { title: 'Verdict', style: VERDICT, cell: 'colour', expr: `min by (instance) (${OK})` },
          { title: 'GPUs', style: COUNT, expr: `gpunode_gpus{${S}}` },
          { title: 'Utilisation', style: SHARE, cell: 'bar', expr: `avg by (instance) (${UTILISATION})` },
        ],
        sortBy: 'Verdict', links: toNode,
      }),
    ],
  },
]);
