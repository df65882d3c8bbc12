// What each alert is about, and how its description says so.
import type { Alert } from './alerts.js';
import { label, NODE, queried, sameLabels, type Filters } from './syntax.js';

export interface Subject {
  /** Beside the node's, the labels that the alert and its problem share. */
  labels: string[];
  /** Finds the alert's own problem, where those labels are not enough. */
  filters?: Filters;
  /** The alert has the problem's subject under this name. */
  subjectAs?: string;
  description: string;
}

const gpu = (words: string): Subject => ({
  labels: ['gpu'],
  description: `GPU ${label('gpu')} on ${NODE} ${words}`,
});
const unit = (words: string): Subject => ({
  labels: ['unit'],
  description: `${label('unit')} on ${NODE} ${words} Logs: GET /services/{{ $labels.service_id | urlquery }}/logs?since_minutes=30`,
});
const port = (words: string): Subject => ({
  labels: ['device', 'port'],
  description: `Port ${label('port')} of ${label('device')} on ${NODE} ${words}`,
});
const node = (description: string): Subject => ({ labels: [], description });
const named = (subjectAs: string, description: string): Subject => ({
  ...node(description),
  subjectAs,
  filters: { 'subject=%q': subjectAs },
});

const XID: Subject = {
  labels: ['gpu'],
  filters: { 'message=~".* Xid %s[.].*"': 'xid' },
  description: `Xid ${label('xid')} (${label('action')}) hit {{ with $labels.gpu }}GPU {{ . }} at {{ end }}${label('pci_bus_id')} on ${NODE}.`,
};
const SXID: Subject = {
  ...node(`SXid ${label('sxid')} hit the switch ${label('pci_bus_id')} on ${NODE}.`),
  filters: { 'subject=%q': 'pci_bus_id', 'message=~".* SXid %s[.].*"': 'sxid' },
};
const KERNEL_FAULT = named('kind', `The kernel of ${NODE} logged a fault of the kind ${label('kind')}.`);

/** The reading is looked up, since an alert that is being held has none for its $value. */
const degrees = (metric: string) =>
  `{{ range ${queried(metric, sameLabels('gpu'))} }}, at {{ .Value }} °C{{ end }}.`;
const gibibytesLeft = (metric: string) =>
  `{{ range ${queried(metric, {})} }}, with {{ .Value | humanize1024 }}B left{{ end }}.`;

// prettier-ignore
const SUBJECTS: Record<string, Subject> = {
  GpuNodeSystemdUnavailable: node(`systemctl fails on ${NODE}, so its units are not watched.`),
  GpuNodeNvidiaSmiFailing: node(`nvidia-smi fails on ${NODE}.`),
  GpuNodeCommandStuck: named('command', `${label('command')} on ${NODE} was killed and does not die.`),
  GpuNodeCollectorFailing: named('collector', `The ${label('collector')} collector on ${NODE} fails much of the time.`),
  GpuNodeCollectionSlow: named('collector', `The ${label('collector')} collector on ${NODE} is slow.`),

  GpuNodeUnitDown: unit('is not loaded and active.'),
  GpuNodeUnitStuckStarting: unit('has not become active.'),
  GpuNodeUnitCrashLooping: unit('keeps restarting.'),
  GpuNodeUnitRestarting: unit('restarts again and again.'),
  GpuNodeTimerStalled: unit('is not getting its scheduled work done.'),
  GpuNodeUnitReloadFailed: unit('has not taken up its new settings.'),
  GpuNodeOptionalUnitFailed: unit('has failed or keeps restarting.'),

  GpuMissing: { labels: ['gpu'], description: `{{ with $labels.gpu }}GPU {{ . }} does not answer{{ else }}Fewer GPUs than expected answer{{ end }} on ${NODE}.` },
  GpuNeedsRecovery: gpu(`asks for the action ${label('action')}.`),
  GpuConfidentialNotReady: node(`The GPUs of ${NODE} are in confidential mode and have not been set ready.`),
  GpuUncorrectableEccErrors: gpu('has new uncorrectable ECC errors.'),
  GpuMemoryNeedsReset: gpu('has had uncorrectable ECC errors since its last reset.'),
  GpuRowRemapFailed: gpu('reports a row remap failure.'),
  GpuMemoryRepairPending: gpu('has a row remap, page retirement or repair pending.'),
  GpuMemoryWornOut: gpu('has passed its SRAM error threshold or has unrepairable memory.'),
  GpuInforomCorrupted: gpu('cannot keep its record of bad memory.'),
  GpuChangeWaitsForReset: gpu('will change its mode at the next reset.'),
  GpuVgpuUnlicensed: gpu('has no licence, and its driver will slow it down.'),

  GpuXidCritical: XID,
  GpuXidNeedsAttention: XID,
  GpuSwitchFatalError: SXID,
  GpuSwitchNeedsAttention: SXID,
  GpuNodeKernelFault: KERNEL_FAULT,
  GpuNodeKernelWarning: KERNEL_FAULT,

  GpuAtThermalLimit: gpu(`is too hot${degrees('gpunode_gpu_temp_celsius')}`),
  GpuThermalHeadroomLow: gpu(`runs hot${degrees('gpunode_gpu_temp_celsius')}`),
  GpuMemoryHot: gpu(`has hot memory${degrees('gpunode_gpu_mem_temp_celsius')}`),
  GpuHardwareSlowdown: gpu('is in hardware slowdown and runs at half its speed or less.'),
  GpuPowerBrake: gpu('is held back by the external power brake.'),
  GpuSlow: gpu('is busy at a low clock, and holds back any job that spans it.'),

  GpuFabricNotReady: gpu('has not completed its fabric registration, so CUDA cannot start on it.'),
  GpuFabricUnhealthy: gpu('reports an unhealthy or degraded fabric.'),
  GpuNvlinkDown: gpu('has lost {{ with $labels.link }}NVLink {{ . }}{{ else }}an NVLink{{ end }}.'),
  GpuNvlinkErrorsRising: gpu('has a noisy NVLink.'),
  GpuPcieReplaysRising: gpu('has more PCIe replays than its link allows.'),
  GpuPcieLinkNarrowed: gpu('runs on fewer PCIe lanes than it had.'),
  GpuNodeIbPortDown: port('is down.'),
  GpuNodeIbPortFlapping: port('keeps losing its link.'),
  GpuNodeIbPortSlow: port('runs below the rate that it should have.'),

  GpuHeldButIdle: gpu('is idle, and still held by its owner.'),
  GpuNodeDiskAlmostFull: node(`The root filesystem of ${NODE} is almost full${gibibytesLeft('gpunode_host_root_available_bytes')}`),
  GpuNodeMemoryLow: node(`${NODE} is short of main memory${gibibytesLeft('gpunode_host_memory_available_bytes')}`),
};

/** An alert that is not listed keeps the `subject` of its problem, which fits any kind. */
export const subjectOf = ({ alert, summary }: Alert): Subject =>
  SUBJECTS[alert] ?? { labels: ['subject'], description: `${label('subject')} on ${NODE}: ${summary}` };
