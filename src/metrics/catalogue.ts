import type { CollectorData, CollectorName } from '../snapshot.js';
import { gpuInventoryMetrics } from './gpu-inventory.js';
import { gpuHealthMetrics, gpuLinkMetrics, gpuLoadMetrics, gpuModeMetrics } from './gpus.js';
import { hostMetrics } from './host.js';
import { nvlinkMetrics } from './nvlink.js';
import type { MetricGroup } from './table.js';
import { unitMetrics } from './units.js';
import { processMetrics, workloadMetrics } from './workloads.js';
import { sxidMetrics, xidMetrics } from './xid.js';

export const COLLECTOR_METRICS: { [Name in CollectorName]: MetricGroup<CollectorData[Name]>[] } = {
  systemd: [unitMetrics],
  gpu: [gpuInventoryMetrics, gpuLoadMetrics, gpuHealthMetrics, gpuLinkMetrics, gpuModeMetrics],
  workloads: [workloadMetrics],
  processes: [processMetrics],
  xid: [xidMetrics, sxidMetrics],
  nvlink: [nvlinkMetrics],
  host: [hostMetrics],
};
