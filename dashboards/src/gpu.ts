import { dashboard } from './frame.js';
import { NODE, ownersTable, xidTable } from './node-scope.js';
import { graph, stat, timeline } from './panels.js';
import * as style from './styles.js';
import { labelTable, table } from './tables.js';

const S = `${NODE}, gpu="$gpu"`;
const one = (metric: string) => `max(gpunode_gpu_${metric}{${S}})`;
const by = (labels: string, metric: string) => `max by (${labels}) (gpunode_gpu_${metric}{${S}})`;
const rateOf = (metric: string) => `rate(gpunode_gpu_${metric}{${S}}[$__rate_interval])`;
const COUNTS = { ...style.COUNT, min: 0 };

// prettier-ignore
export const gpu = dashboard('gpu', 'GPU nodes / GPU', 'Everything about one GPU.', [
  {
    height: 4,
    widths: [3, 3, 3, 15],
    panels: [
      stat(['State', 'Whether the GPU answers.'], style.UP, one('up')),
      stat(['Needs recovery', 'Whether the driver asks for a reset or a reboot.'], style.FAULT, one('recovery_required')),
      stat(['Headroom', 'Degrees left to the thermal limit.'], style.HEADROOM, one('temp_headroom_celsius')),
      labelTable(['Identity', 'What to quote to the vendor.'], by('name, pci_bus_id, driver_version, vbios_version, uuid', 'info'), {
        labels: { name: 'Model', pci_bus_id: 'Address', driver_version: 'Driver', vbios_version: 'VBIOS', uuid: 'UUID' }, sortBy: 'Model',
      }),
    ],
  },
  {
    height: 8,
    panels: [
      graph(['Temperature', 'The limit is the temperature plus the headroom that the GPU reports.'], style.CELSIUS, {
        Core: one('temp_celsius'), Limit: `${one('temp_celsius')} + ${one('temp_headroom_celsius')}`, Memory: one('mem_temp_celsius'),
      }),
      graph(['Power', 'Running at the cap is normal under load.'], style.WATTS, { Draw: one('power_watts'), Cap: one('power_limit_watts') }),
    ],
  },
  {
    height: 8,
    panels: [
      graph(['Utilisation', 'Share of time in which each engine was busy. Not reported in MIG mode.'], style.SHARE, { compute: one('util_ratio'), '{{engine}}': by('engine', 'engine_util_ratio') }),
      graph(['Memory', 'The frame buffer.'], style.BYTES, { Used: one('mem_used_bytes'), Total: one('mem_total_bytes') }),
      graph(['Clocks', 'Current clocks, and the highest that the SMs can reach.'], { unit: 'hertz', min: 0 }, { '{{clock}}': by('clock', 'clock_hertz'), 'sm maximum': `max(gpunode_gpu_clock_max_hertz{${S}, clock="sm"})` }),
    ],
  },
  {
    height: 8,
    panels: [
      timeline(['Throttling', 'What held the clocks down at each scrape. gpu_idle and sw_power_cap are normal.'], style.ACTIVE, { '{{reason}}': by('reason', 'throttle_active') }),
      graph(['Time throttled', 'From counters, so it includes what happens between scrapes. Needs a recent driver.'], style.SHARE, { '{{reason}}': `max by (reason) (${rateOf('throttle_seconds_total')})` }),
    ],
  },
  'Memory health',
  {
    height: 7,
    widths: [9, 9, 3, 3],
    panels: [
      graph(['ECC errors', 'Volatile counts start with the driver; aggregate ones cover the life of the card. Only a rise matters.'], COUNTS, { '{{severity}} ({{scope}})': by('severity, scope', 'ecc_errors_total') }),
      graph(['Memory taken out of use', 'Remapped rows from Ampere on; retired pages before.'], COUNTS, {
        '{{kind}} ({{cause}})': `label_replace(${by('cause', 'remapped_rows')}, "kind", "rows", "", "") or label_replace(${by('cause', 'retired_pages')}, "kind", "pages", "", "")`,
      }),
      stat(['Repair pending', 'A remap or retirement takes effect at the next reset.'], style.PENDING, `max(gpunode_gpu_remap_pending{${S}} == 1 or gpunode_gpu_retirement_pending{${S}} or gpunode_gpu_remap_pending{${S}})`),
      stat(['Remap failed', 'A failed remap calls for a replacement.'], style.FAULT, one('remap_failed')),
    ],
  },
  { height: 6, panels: [xidTable(S)] },
  'Links',
  {
    height: 7,
    panels: [
      graph(['PCIe traffic', 'A brief sample at each scrape.'], { unit: 'binBps', min: 0 }, { '{{direction}}': by('direction', 'pcie_throughput_bytes_per_second') }),
      graph(['PCIe link', 'The generation drops when idle, and many healthy slots have fewer lanes than the card.'], COUNTS, {
        Generation: one('pcie_generation'), 'Highest generation': one('pcie_generation_max'), Lanes: one('pcie_width'), 'Most lanes': one('pcie_width_max'),
      }),
      graph(['PCIe replays', 'Packets sent again. A lasting rise points at the riser or the slot.'], { unit: 'cpm', min: 0 }, { Replays: `max(${rateOf('pcie_replays_total')}) * 60` }),
    ],
  },
  {
    height: 8,
    panels: [
      timeline(['Fabric', 'Registration with the NVLink fabric and its health, on machines with an NVSwitch.'], style.READY, { Ready: one('fabric_ready'), Healthy: one('fabric_healthy') }),
      timeline(['NVLinks', 'Needs the nvlink collector.'], style.UP, { 'Link {{link}}': by('link', 'nvlink_up') }),
    ],
  },
  'Users',
  {
    height: 8,
    widths: [10, 7, 7],
    panels: [
      ownersTable(['Who holds this GPU', 'Its processes by owner.'], S),
      table(['Processes', 'Needs the processes collector.'], {
        labels: { pid: 'PID', name: 'Name' },
        values: [{ title: 'Memory', style: style.BYTES, expr: by('pid, name', 'process_mem_bytes') }],
        sortBy: 'Memory', descending: true,
      }),
      table(['MIG instances', 'One row for each GPU instance. Empty unless MIG is on.'], {
        labels: { gpu_instance: 'Instance' },
        key: 'gpu_instance',
        values: [
          { title: 'Size', style: style.BYTES, expr: by('gpu_instance', 'mig_mem_total_bytes') },
          { title: 'Used', style: style.BYTES, expr: `gpunode_gpu_mig_mem_used_bytes{${S}}` },
          { title: 'SMs', style: style.COUNT, expr: `sum by (gpu_instance) (gpunode_gpu_mig_multiprocessors{${S}})` },
        ],
        sortBy: 'Instance',
      }),
    ],
  },
]);
