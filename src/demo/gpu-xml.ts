// One GPU as a 580 driver describes an H100.
import { GPU_MEMORY_MIB, THERMAL_LIMIT_CELSIUS, type SimulatedGpu } from './model.js';

type Tree = string | number | Tree[] | { [name: string]: Tree };

export const GPU_NAME = 'NVIDIA H100 80GB HBM3';
export const POWER_LIMIT_WATTS = 700;
const RESERVED_MIB = 480;

export const busId = (gpu: SimulatedGpu): string => `00000000:${gpu.bus}:00.0`;
export const usedMib = (gpu: SimulatedGpu): number =>
  gpu.processes.reduce((sum, { memoryMib }) => sum + memoryMib, 0);
export const watts = (gpu: SimulatedGpu): number => 72 + gpu.load * 590;

function print(name: string, tree: Tree, indent: string): string {
  if (Array.isArray(tree)) return tree.map((item) => print(name, item, indent)).join('');
  if (typeof tree !== 'object') return `${indent}<${name}>${tree}</${name}>\n`;
  return `${indent}<${name}>\n${printChildren(tree, `${indent}\t`)}${indent}</${name}>\n`;
}

const printChildren = (children: Record<string, Tree>, indent: string) =>
  Object.entries(children)
    .map(([name, tree]) => print(name, tree, indent))
    .join('');

const prefixed = (prefix: string, values: Record<string, Tree>) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [prefix + name, value]));

const memory = (total: number, used: number, reserved?: number) => ({
  total: `${total} MiB`,
  ...(reserved !== undefined && { reserved: `${reserved} MiB` }),
  used: `${used} MiB`,
  free: `${total - used - (reserved ?? 0)} MiB`,
});

const clocks = (core: number, video: number) => ({
  graphics_clock: `${core} MHz`,
  sm_clock: `${core} MHz`,
  mem_clock: '2619 MHz',
  video_clock: `${video} MHz`,
});

// No metric uses this list, but it is most of what a real driver prints, so the parser's load is realistic.
const SUPPORTED_CLOCKS = print(
  'supported_clocks',
  {
    supported_mem_clock: [2619, 1593].map((value) => ({
      value: `${value} MHz`,
      supported_graphics_clock: Array.from({ length: 110 }, (_, step) => `${1980 - step * 15} MHz`),
    })),
  },
  '\t\t',
);

function migDevices(gpu: SimulatedGpu): Tree {
  if (!gpu.mig) return 'None';
  return {
    mig_device: [0, 1].map((index) => ({
      index,
      gpu_instance_id: index + 1,
      compute_instance_id: 0,
      device_attributes: { shared: { multiprocessor_count: 60 } },
      fb_memory_usage: memory(40_448, Math.floor(usedMib(gpu) / 2), 0),
    })),
  };
}

function health(gpu: SimulatedGpu) {
  const counts = {
    sram_correctable: 0,
    sram_uncorrectable_parity: 0,
    sram_uncorrectable_secded: 0,
    dram_correctable: 0,
    dram_uncorrectable: gpu.uncorrectableErrors,
  };
  return {
    ecc_mode: { current_ecc: 'Enabled', pending_ecc: 'Enabled' },
    ecc_errors: {
      volatile: counts,
      aggregate: { ...counts, dram_correctable: gpu.index * 3, sram_threshold_exceeded: 'No' },
      channel_repair_pending: 'No',
      tpc_repair_pending: 'No',
    },
    remapped_rows: prefixed('remapped_row_', {
      corr: 0,
      unc: Math.min(gpu.uncorrectableErrors, 1),
      pending: gpu.uncorrectableErrors > 0 ? 'Yes' : 'No',
      failure: 'No',
    }),
  };
}

function throttling(gpu: SimulatedGpu, ageSeconds: number) {
  const isHot = gpu.celsius >= THERMAL_LIMIT_CELSIUS;
  const flag = (active: boolean) => (active ? 'Active' : 'Not Active');
  const share = (ofTime: number) => `${Math.round(ageSeconds * ofTime * 1e6)} us`;
  return {
    clocks_event_reasons: prefixed('clocks_event_reason_', {
      gpu_idle: flag(gpu.load === 0),
      applications_clocks_setting: flag(false),
      sw_power_cap: flag(gpu.load > 0.9),
      hw_slowdown: flag(isHot),
      hw_thermal_slowdown: flag(isHot),
      hw_power_brake_slowdown: flag(false),
      sync_boost: flag(false),
      sw_thermal_slowdown: flag(isHot),
      display_clocks_setting: flag(false),
    }),
    clocks_event_reasons_counters: prefixed('clocks_event_reasons_counters_', {
      sw_power_cap: share(gpu.load === 0 ? 0 : 0.12),
      sync_boost: share(0),
      sw_therm_slowdown: share(Number(isHot)),
      hw_therm_slowdown: share(Number(isHot)),
      hw_power_brake: share(0),
    }),
  };
}

export function printGpuXml(gpu: SimulatedGpu, ageSeconds: number): string {
  const percent = (share: number) => (gpu.mig ? 'N/A' : `${Math.round(share * 100)} %`);
  const coreClock = gpu.load === 0 ? 345 : gpu.celsius >= THERMAL_LIMIT_CELSIUS ? 990 : 1980;
  const fields: Record<string, Tree> = {
    product_name: GPU_NAME,
    product_architecture: 'Hopper',
    persistence_mode: 'Enabled',
    mig_mode: { current_mig: gpu.mig ? 'Enabled' : 'Disabled' },
    mig_devices: migDevices(gpu),
    uuid: gpu.uuid,
    vbios_version: '96.00.00.00.00',
    gpu_recovery_action: gpu.uncorrectableErrors > 0 ? 'Drain and Reset' : 'None',
    pci: {
      pci_bus_id: busId(gpu),
      pci_gpu_link_info: {
        pcie_gen: { max_link_gen: 5, current_link_gen: 5 },
        link_widths: { max_link_width: '16x', current_link_width: '16x' },
      },
      replay_counter: 0,
      tx_util: `${Math.round(gpu.load * 210_000)} KB/s`,
      rx_util: `${Math.round(gpu.load * 940_000)} KB/s`,
    },
    fan_speed: 'N/A',
    performance_state: 'P0',
    ...throttling(gpu, ageSeconds),
    fb_memory_usage: memory(GPU_MEMORY_MIB, usedMib(gpu), RESERVED_MIB),
    bar1_memory_usage: memory(131_072, 2),
    cc_protected_memory_usage: memory(0, 0),
    compute_mode: 'Default',
    utilization: {
      gpu_util: percent(gpu.load),
      memory_util: percent(gpu.load * 0.6),
      ...Object.fromEntries(
        ['encoder', 'decoder', 'jpeg', 'ofa'].map((engine) => [`${engine}_util`, percent(0)]),
      ),
    },
    encoder_stats: { session_count: 0 },
    ...health(gpu),
    temperature: {
      gpu_temp: `${gpu.celsius} C`,
      gpu_temp_tlimit: `${THERMAL_LIMIT_CELSIUS - gpu.celsius} C`,
      memory_temp: `${Math.min(gpu.celsius + 6, 88)} C`,
    },
    gpu_power_readings: {
      average_power_draw: `${watts(gpu).toFixed(2)} W`,
      instant_power_draw: `${(watts(gpu) + 3).toFixed(2)} W`,
      current_power_limit: `${POWER_LIMIT_WATTS.toFixed(2)} W`,
    },
    clocks: clocks(coreClock, 1275),
    max_clocks: clocks(1980, 1545),
    fabric: { state: 'Completed', status: 'Success', health: { summary: 'Healthy', bandwidth: 'Full' } },
  };
  const processes = {
    process_info: gpu.processes.map(({ pid, name, memoryMib }) => ({
      pid,
      type: 'C',
      process_name: name,
      used_memory: `${memoryMib} MiB`,
    })),
  };
  const body = printChildren(fields, '\t\t') + SUPPORTED_CLOCKS + print('processes', processes, '\t\t');
  return `\t<gpu id="${busId(gpu)}">\n${body}\t</gpu>\n\n`;
}
