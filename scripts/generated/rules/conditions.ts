// The alerts that are decided in the rules, from gauges. Every other alert reads the exporter's own finding.
import { COLLECTION_LIMITS } from '../../../src/health/catalogue/collection.js';
import { HEAT_LIMITS } from '../../../src/health/catalogue/heat.js';
import { USAGE_LIMITS } from '../../../src/health/catalogue/usage.js';
import { COLLECTOR_NAMES, COLLECTORS } from '../../../src/model/collectors.js';
import { firing, inWords, oneOf, onNode } from './syntax.js';

export interface Condition {
  expr: string[];
  comment?: string;
  /** Its figures, for the runbook. */
  threshold?: string;
  /** It can hold for something that the node has forgotten, or cannot find. */
  remembers?: true;
}

const { headroom, celsius } = HEAT_LIMITS;
const { slowSeconds, stuckSeconds } = COLLECTION_LIMITS;
const { freeDisk, availableMemory, idleSeconds } = USAGE_LIMITS;

/** A label picks out the few units that are not loaded, where gpunode_unit_loaded == 0 would read every unit. */
const NOT_LOADED =
  'max without (description, load_state, sub_state, result) (gpunode_unit_info{load_state!="loaded"})';
export const UNHEALTHY_UNIT = [
  `(gpunode_unit_active == 0 or ${onNode('unit')} ${NOT_LOADED})`,
  `unless ${onNode('unit')} (gpunode_unit_at_rest or gpunode_unit_required == 0)`,
];

const FATAL = 'action=~"reset_gpu|reboot_node"';
const LESSER = 'action=~"check_hardware|unknown"';
/** The others are only as slow as the gpu collector. */
const OWN_PACE = COLLECTOR_NAMES.filter((name) => !COLLECTORS[name].needsGpu && !COLLECTORS[name].asksDriver);

const heat = (degreesLeft: number, degrees: number): Condition => ({
  expr: [
    `gpunode_gpu_temp_headroom_celsius <= ${degreesLeft} unless ignoring (reason) gpunode_gpu_heat_excused`,
    `or gpunode_gpu_temp_without_limit_celsius >= ${degrees}`,
  ],
  threshold: `${degreesLeft} °C of headroom or less, or ${degrees} °C on a card that reports no limit.`,
});

export const CONDITIONS: Record<string, Condition> = {
  GpuNodeSystemdUnavailable: { expr: ['gpunode_collector_success{collector="systemd"} == 0'] },
  GpuNodeNvidiaSmiFailing: { expr: ['gpunode_collector_success{collector="gpu"} == 0'] },
  GpuNodeCommandStuck: {
    expr: [`gpunode_command_stuck_seconds{command=~"systemctl|nvidia-smi"} > ${stuckSeconds}`],
    threshold: `a systemctl or nvidia-smi still runs ${stuckSeconds} seconds after it was told to stop.`,
  },
  GpuNodeCollectionSlow: {
    expr: [
      `gpunode_collector_duration_seconds{${oneOf('collector', OWN_PACE)}} > ${slowSeconds}`,
      `unless ${onNode()} gpunode_problem{code=~"systemd_unavailable|nvidia_smi_failed"}`,
    ],
    threshold: `over ${slowSeconds} seconds for one collector.`,
  },

  GpuNodeUnitDown: {
    comment: 'A start puts off the page, but does not end one.',
    expr: [
      ...UNHEALTHY_UNIT,
      `unless (gpunode_unit_starting == 1 unless ${onNode('unit')} ${firing('GpuNodeUnitDown')})`,
    ],
  },
  GpuNodeUnitStuckStarting: {
    comment: 'The wait of this alert is the time that a unit gets to start.',
    expr: [
      `gpunode_unit_starting and ${onNode('unit')} gpunode_problem{code="unit_unhealthy",level="degraded"}`,
      `unless ${onNode('unit')} ${firing('GpuNodeUnitDown')}`,
    ],
  },

  GpuMissing: { expr: ['gpunode_gpu_up == 0 or ignoring (gpu, uuid) gpunode_gpus < gpunode_gpus_expected'] },
  GpuNeedsRecovery: { expr: ['gpunode_gpu_recovery_required{action!="none"} == 1'] },
  GpuConfidentialNotReady: { expr: ['gpunode_cc_ready == 0 and gpunode_cc_enabled == 1'] },

  GpuXidCritical: { expr: [`gpunode_gpu_xid_unresolved{${FATAL}} == 1`] },
  GpuXidNeedsAttention: { expr: [`gpunode_gpu_xid_unresolved{${LESSER}} == 1`] },
  GpuSwitchFatalError: { expr: [`gpunode_nvswitch_sxid_unresolved{${FATAL}} == 1`] },
  GpuSwitchNeedsAttention: { expr: [`gpunode_nvswitch_sxid_unresolved{${LESSER}} == 1`] },
  GpuNodeKernelFault: { expr: ['gpunode_kernel_fault_unresolved{response="page"} == 1'] },
  GpuNodeKernelWarning: { expr: ['gpunode_kernel_fault_unresolved{response="ticket"} == 1'] },

  GpuAtThermalLimit: {
    comment: 'The exporter excuses a card that holds its target temperature, and a cold one that misreports.',
    ...heat(headroom.none, celsius.hot),
  },
  GpuThermalHeadroomLow: heat(headroom.low, celsius.warm),
  GpuMemoryHot: {
    expr: [
      `gpunode_gpu_mem_temp_headroom_celsius <= ${headroom.low}`,
      `or gpunode_gpu_mem_temp_celsius >= ${celsius.memory} unless gpunode_gpu_mem_temp_limit_celsius`,
    ],
    threshold: `within ${headroom.low} °C of that limit, or ${celsius.memory} °C on a card that reports no limit.`,
  },

  GpuNvlinkDown: { expr: ['gpunode_gpu_nvlink_lost == 1'] },
  GpuNodeIbPortDown: {
    remembers: true,
    comment: 'A reboot makes the exporter forget that the port was up, and mends no cable.',
    expr: [
      'max without (level, code, subject, message) (gpunode_problem{code="ib_port_down"})',
      `or gpunode_ib_port_up == 0 and ${onNode('device', 'port')} last_over_time(gpunode_problem{code="ib_port_down"}[1d])`,
    ],
  },

  GpuHeldButIdle: {
    expr: [`gpunode_gpu_workload_idle_seconds >= ${idleSeconds}`],
    threshold: `under 1% utilisation, with the same owner, for ${inWords(idleSeconds)}.`,
  },
  GpuNodeDiskAlmostFull: {
    comment:
      'A read-only root image never has any space, so a root with none counts only if the exporter says so.',
    expr: [
      `gpunode_host_root_available_bytes / gpunode_host_root_size_bytes < ${freeDisk}`,
      `and ${onNode()} (gpunode_host_root_available_bytes > 0 or gpunode_problem{code="disk_full"})`,
    ],
    threshold: `under ${freeDisk * 100}% free.`,
  },
  GpuNodeMemoryLow: {
    expr: [`gpunode_host_memory_available_bytes / gpunode_host_memory_total_bytes < ${availableMemory}`],
    threshold: `under ${availableMemory * 100}% available.`,
  },
};
