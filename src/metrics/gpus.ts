import { memoryHeadroom, type Gpu, type GpuState, type Memory } from '../model/gpu.js';
import { gpuInventoryMetrics } from './gpu-inventory.js';
import {
  by,
  counter,
  gauge,
  GPU_LABELS,
  gpuLabels,
  table,
  type Row,
  type Sample,
  type Value,
} from './table.js';

const gpuTable = (title: string, rows: Row<Gpu>[]) =>
  table<GpuState, Gpu>({
    title,
    labelNames: GPU_LABELS,
    subjects: (state) => state.gpus,
    labels: gpuLabels,
    rows,
  });

const named = (label: string, name: string | undefined, value: Value = 1): Sample[] =>
  name === undefined ? [] : [[{ [label]: name }, value]];

/** Compute instances share the memory of their GPU instance, which must not count twice. */
const migMemory = (part: keyof Memory) => (gpu: Gpu) =>
  by('gpu_instance', Object.fromEntries(gpu.migDevices.map((mig) => [mig.gpuInstance, mig.memory[part]])));

const migMultiprocessors = (gpu: Gpu): Sample[] => {
  // Instances whose id is unreadable would otherwise repeat a series.
  const distinct = new Map(gpu.migDevices.map((mig) => [`${mig.gpuInstance}/${mig.computeInstance}`, mig]));
  return [...distinct.values()].map((mig) => [
    { gpu_instance: mig.gpuInstance, compute_instance: mig.computeInstance },
    mig.multiprocessors,
  ]);
};

const eccErrors = (gpu: Gpu): Sample[] =>
  Object.entries(gpu.eccErrors).flatMap(([scope, counts]) =>
    Object.entries(counts).map(([severity, count]): Sample => [{ severity, scope }, count]),
  );

const byCause = ({ correctable, uncorrectable }: Gpu['retiredPages']) =>
  by('cause', { correctable, uncorrectable });

const processCount = ({ processes }: Gpu) => processes && new Set(processes.map(({ pid }) => pid)).size;

// prettier-ignore
const gpuLoadMetrics = gpuTable('GPU load', [
  gauge('gpu_util_ratio', 'Share of time in which a kernel was running.', (gpu) => gpu.utilisation),
  gauge('gpu_engine_util_ratio{engine}', 'Share of time in which an engine was busy: memory, encoder, decoder, jpeg or ofa.', (gpu) => by('engine', gpu.engineUtilisation)),
  gauge('gpu_mem_used_bytes', 'Frame buffer memory in use.', (gpu) => gpu.memory.used),
  gauge('gpu_mem_free_bytes', 'Free frame buffer memory.', (gpu) => gpu.memory.free),
  gauge('gpu_mem_total_bytes', 'Size of the frame buffer.', (gpu) => gpu.memory.total),
  gauge('gpu_mem_reserved_bytes', 'Frame buffer memory that the driver keeps.', (gpu) => gpu.memory.reserved),
  gauge('gpu_bar1_used_bytes', 'BAR1 space in use.', (gpu) => gpu.bar1Memory.used),
  gauge('gpu_bar1_free_bytes', 'Free BAR1 space.', (gpu) => gpu.bar1Memory.free),
  gauge('gpu_bar1_total_bytes', 'Size of BAR1.', (gpu) => gpu.bar1Memory.total),
  gauge('gpu_protected_mem_used_bytes', 'Confidential-computing memory in use.', (gpu) => gpu.protectedMemory.used),
  gauge('gpu_protected_mem_free_bytes', 'Free confidential-computing memory.', (gpu) => gpu.protectedMemory.free),
  gauge('gpu_protected_mem_total_bytes', 'Size of confidential-computing memory.', (gpu) => gpu.protectedMemory.total),
  gauge('gpu_temp_celsius', 'Core temperature.', (gpu) => gpu.temperature.core),
  gauge('gpu_temp_headroom_celsius', 'Degrees left to the thermal limit: T.Limit, else the lowest of the operating, slowdown and shutdown thresholds minus the temperature.', (gpu) => gpu.temperature.headroom),
  gauge('gpu_temp_without_limit_celsius', 'Core temperature of a card that reports no limit, and so has no headroom; absent otherwise.', ({ temperature: { core, headroom } }) => (headroom === undefined ? core : undefined)),
  gauge('gpu_mem_temp_celsius', 'Memory temperature.', (gpu) => gpu.temperature.memory),
  gauge('gpu_mem_temp_limit_celsius', 'Highest operating temperature of the memory, on cards that state one.', (gpu) => gpu.temperature.memoryLimit),
  gauge('gpu_mem_temp_headroom_celsius', "Degrees left to the memory's limit, on cards that state one.", memoryHeadroom),
  gauge('gpu_power_watts', 'Power draw: the average where reported, else the latest reading.', (gpu) => gpu.power.draw),
  gauge('gpu_power_limit_watts', 'Power limit in force.', (gpu) => gpu.power.limit),
  gauge('gpu_fan_ratio', 'Intended fan speed as a share of its rated maximum; it can exceed 1.', (gpu) => gpu.fan),
  gauge('gpu_pstate', 'Performance state, from 0 (fastest) to 15.', (gpu) => gpu.performanceState),
  gauge('gpu_clock_hertz{clock}', 'Current clock: graphics, sm, memory or video.', (gpu) => by('clock', gpu.clocks)),
  gauge('gpu_clock_max_hertz{clock}', 'Highest clock.', (gpu) => by('clock', gpu.maxClocks)),
  gauge('gpu_throttle_active{reason}', '1 while this reason holds the clocks down.', (gpu) => by('reason', gpu.throttleActive)),
  counter('gpu_throttle_seconds_total{reason}', 'Time for which this reason held the clocks down.', (gpu) => by('reason', gpu.throttleSeconds)),
  gauge('gpu_encoder_sessions', 'Active encoder sessions.', (gpu) => gpu.encoderSessions),
  gauge('gpu_processes', 'Processes that hold the GPU.', processCount),
]);

// prettier-ignore
const gpuHealthMetrics = gpuTable('GPU health', [
  counter('gpu_ecc_errors_total{severity,scope}', 'ECC errors, correctable or uncorrectable, since the driver loaded (volatile) or ever (aggregate).', eccErrors),
  gauge('gpu_remapped_rows{cause}', 'Memory rows remapped after correctable or uncorrectable errors.', (gpu) => byCause(gpu.remappedRows)),
  gauge('gpu_remap_pending', '1 if a row remap waits for a reset.', (gpu) => gpu.remappedRows.pending),
  gauge('gpu_remap_failed', '1 if a row remap has ever failed.', (gpu) => gpu.remappedRows.failed),
  gauge('gpu_retired_pages{cause}', 'Memory pages retired after correctable or uncorrectable errors.', (gpu) => byCause(gpu.retiredPages)),
  gauge('gpu_retirement_pending', '1 if a page retirement waits for a reset.', (gpu) => gpu.retiredPages.pending),
  gauge('gpu_sram_threshold_exceeded', '1 if uncorrectable SRAM errors have passed the threshold for replacement.', (gpu) => gpu.sramThresholdExceeded),
  gauge('gpu_repair_pending{part}', '1 if the repair of a channel, tpc or bank waits for a reset.', (gpu) => by('part', gpu.repairPending)),
  gauge('gpu_mem_unrepairable', '1 if the GPU has memory that cannot be repaired.', (gpu) => gpu.unrepairableMemory),
  gauge('gpu_inforom_corrupted', '1 if a field reads Corrupted infoROM; absent otherwise, since the XML does not show every such case.', (gpu) => gpu.inforomCorrupted || undefined),
  gauge('gpu_field_errors', 'Fields that read as errors, such as Unknown Error, or hold a physically impossible value.', (gpu) => gpu.fieldErrors),
]);

// prettier-ignore
const gpuLinkMetrics = gpuTable('PCIe and fabric', [
  gauge('gpu_pcie_generation', 'Current PCIe generation; it drops when the GPU is idle.', (gpu) => gpu.pcie.generation),
  gauge('gpu_pcie_generation_max', 'Highest PCIe generation of the GPU and its slot.', (gpu) => gpu.pcie.maxGeneration),
  gauge('gpu_pcie_width', 'Current PCIe lanes.', (gpu) => gpu.pcie.width),
  gauge('gpu_pcie_width_max', 'Most PCIe lanes.', (gpu) => gpu.pcie.maxWidth),
  counter('gpu_pcie_replays_total', 'PCIe packets sent again.', (gpu) => gpu.pcie.replays),
  gauge('gpu_pcie_throughput_bytes_per_second{direction}', 'PCIe traffic, rx or tx, in a brief sample; a KB of nvidia-smi counts as 1024 bytes.', (gpu) => by('direction', gpu.pcie.throughput)),
  gauge('gpu_fabric_state{state}', '1 for the state of the registration with the NVLink fabric.', (gpu) => named('state', gpu.fabric.state)),
  gauge('gpu_fabric_ready', '1 if the registration has completed with success.', (gpu) => gpu.fabric.ready),
  gauge('gpu_fabric_healthy', '1 if the health summary of the fabric is Healthy.', (gpu) => gpu.fabric.healthy),
  gauge('gpu_fabric_condition{condition}', '1 while the condition is set; some drivers set route_unhealthy on healthy machines.', (gpu) => by('condition', gpu.fabric.conditions)),
]);

// prettier-ignore
const gpuModeMetrics = gpuTable('GPU modes and MIG', [
  gauge('gpu_persistence_enabled', '1 if persistence mode is on.', (gpu) => gpu.modes.persistence),
  gauge('gpu_compute_mode{mode}', '1 for the current compute mode.', (gpu) => named('mode', gpu.modes.compute)),
  gauge('gpu_ecc_enabled', '1 if ECC is on.', (gpu) => gpu.modes.ecc),
  gauge('gpu_vgpu_licensed', '1 if a vGPU guest holds a licence.', (gpu) => gpu.vgpuLicensed),
  gauge('gpu_mig_enabled', '1 if MIG is on.', (gpu) => gpu.modes.mig),
  gauge('gpu_mig_mem_used_bytes{gpu_instance}', 'Memory in use in a MIG GPU instance.', migMemory('used')),
  gauge('gpu_mig_mem_total_bytes{gpu_instance}', 'Memory of a MIG GPU instance.', migMemory('total')),
  gauge('gpu_mig_multiprocessors{gpu_instance,compute_instance}', 'Streaming multiprocessors of a MIG compute instance.', migMultiprocessors),
]);

export const GPU_METRICS = [
  gpuInventoryMetrics,
  gpuLoadMetrics,
  gpuHealthMetrics,
  gpuLinkMetrics,
  gpuModeMetrics,
];
