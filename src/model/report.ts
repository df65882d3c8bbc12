import type { CommandStats } from './command.js';
import type { Gpu, GpuIdentity } from './gpu.js';
import type { KernelFault, XidCount } from './kernel.js';
import type { Problem, Severity } from './problem.js';
import type { Snapshot } from './snapshot.js';
import type { JudgedUnit } from './unit.js';
import type { Workload } from './workload.js';

/** What the checks work out besides problems. Each is absent while its collector has no data. */
export interface Facts {
  units?: JudgedUnit[];
  /** Harmless events and faults are in neither list. */
  xids?: (XidCount & { unresolved: boolean })[];
  kernelFaults?: (KernelFault & { unresolved: boolean })[];
  excusedHeat?: { gpu: Gpu; reason: string }[];
  /** `links` is empty for a GPU that only has fewer up than its neighbours. */
  lostNvlinks?: { gpu: GpuIdentity; links: number[] }[];
  /** Owners whose use of a GPU does not show in its utilisation. */
  mediaOwners?: Workload[];
  idleOwners?: (Workload & { seconds: number })[];
  spinningOwners?: (Workload & { seconds: number })[];
}

/** The node's one answer. Requests only read it. */
export interface Report {
  snapshot: Snapshot;
  commands: CommandStats[];
  facts: Facts;
  /** The worst first, and a cause before its consequences. */
  problems: Problem[];
  degraded: boolean;
  /** The node is fit for new work. */
  ready: boolean;
  /** The worst among the problems that are not pending. */
  severity: Severity | 'none';
  /** Unix time. */
  time: number;
}
