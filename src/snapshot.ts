// The plain data that collectors produce, and that the metrics and the verdict are computed from.
import type { Failure } from './failure.js';
import type { Owner } from './parsers/cgroup.js';
import type { Nvlink } from './parsers/nvidia-text.js';
import type { GpuProcess, GpuReading } from './parsers/nvidia-xml/types.js';
import type { UnitState } from './parsers/systemctl.js';
import type { XidAction } from './parsers/xid.js';

export interface AllowedUnit {
  id: string;
  unit: string;
  description: string | undefined;
  optional: boolean;
  logs: boolean;
}

export type Unit = UnitState & { allowed: AllowedUnit };

export interface GpuIdentity {
  index: number;
  uuid: string;
}

export interface KnownGpu extends GpuIdentity {
  pciBusId: string;
  name: string;
}

export type Gpu = GpuReading & GpuIdentity;

export interface GpuState {
  driverVersion: string;
  cudaVersion: string;
  gpus: Gpu[];
  missing: KnownGpu[];
  expected: number;
}

export interface Workload extends Owner {
  gpu: GpuIdentity;
  memoryBytes: number | undefined;
  processes: number;
}

export interface XidCount {
  device: 'gpu' | 'nvswitch';
  pciBusId: string;
  gpu: GpuIdentity | undefined;
  code: number;
  action: XidAction;
  count: number;
  lastTimeSeconds: number;
}

export interface Host {
  cpus: number;
  cpuSeconds: Record<string, number | undefined>;
  memoryTotalBytes: number;
  memoryAvailableBytes: number;
  rootSizeBytes: number;
  rootAvailableBytes: number;
  bootTimeSeconds: number | undefined;
}

export interface OwnProcess {
  userSeconds: number;
  systemSeconds: number;
  residentBytes: number;
  virtualBytes: number | undefined;
  startTimeSeconds: number;
  openFiles: number | undefined;
  maxFiles: number | undefined;
}

export interface CollectorData {
  systemd: Unit[];
  gpu: GpuState;
  workloads: Workload[];
  processes: (GpuProcess & { gpu: GpuIdentity })[];
  xid: XidCount[];
  nvlink: (Nvlink & { gpu: GpuIdentity })[];
  host: Host;
}

export type CollectorName = keyof CollectorData;

/** Both are set when a tool failed and still printed something worth having. */
export interface Reading<T> {
  data?: T | undefined;
  failure?: Failure | undefined;
}

export interface Collected<T> extends Reading<T> {
  durationSeconds: number;
  lastSuccessSeconds: number | undefined;
}

/** A collector that is switched off has no entry. */
export type Snapshot = { [Name in CollectorName]?: Collected<CollectorData[Name]> };
