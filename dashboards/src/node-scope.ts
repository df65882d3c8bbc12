// Queries that the node and GPU dashboards share.
import type { Heading } from './panels.js';
import { BYTES, COUNT } from './styles.js';
import { table } from './tables.js';

export const NODE = 'job="$job", instance="$instance"';

export const GPU_LEGEND = 'GPU {{gpu}} {{name}}';

/** topk() keeps the join working while two info series overlap, as after a driver upgrade. */
export const withModel = (expr: string): string =>
  `max by (gpu) (${expr}) * on (gpu) group_left (name) topk by (gpu) (1, gpunode_gpu_info{${NODE}})`;

export function ownersTable(heading: Heading, scope: string) {
  const key = 'gpu, unit, container_id, pod_uid';
  return table(heading, {
    labels: { gpu: 'GPU', unit: 'Unit', pod_uid: 'Pod UID', container_id: 'Container' },
    key,
    values: [
      {
        title: 'Processes',
        style: COUNT,
        expr: `max by (${key}) (gpunode_gpu_workload_processes{${scope}})`,
      },
      { title: 'Memory', style: BYTES, expr: `gpunode_gpu_workload_mem_bytes{${scope}}` },
    ],
    sortBy: 'GPU',
  });
}

export function xidTable(scope: string) {
  const key = 'gpu, pci_bus_id, xid, action';
  return table(
    [
      'Xid events since boot',
      'From the kernel journal. Empty when there are none, or the xid collector is off.',
    ],
    {
      labels: { gpu: 'GPU', pci_bus_id: 'Address', xid: 'Xid', action: 'Action' },
      key,
      values: [
        { title: 'Count', style: COUNT, expr: `max by (${key}) (gpunode_gpu_xid_events_total{${scope}})` },
        {
          title: 'Latest',
          style: { unit: 'dateTimeFromNow' },
          expr: `gpunode_gpu_xid_last_timestamp_seconds{${scope}} * 1000`,
        },
      ],
      sortBy: 'Latest',
      descending: true,
    },
  );
}
