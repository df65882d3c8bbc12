import { dashboard, linkTo } from './frame.js';
import { GPU_LEGEND, NODE as S, ownersTable, withModel, xidTable } from './node-scope.js';
import { graph, stat, timeline } from './panels.js';
import * as style from './styles.js';
import { labelTable, table } from './tables.js';

const UNIT_STATES: style.Style = {
  unit: 'none',
  words: { 0: ['inactive', 'gray'], 1: ['active', 'green'], 2: ['changing', 'yellow'], 3: ['failed', 'red'] },
};

const unitState = `max by (unit) (gpunode_unit_active{${S}})
+ 2 * max by (unit) (gpunode_unit_state{${S}, state=~"activating|deactivating"})
+ 3 * max by (unit) (gpunode_unit_state{${S}, state="failed"})`;

// A lost GPU has no info series, and must keep its row.
const gpuRows = `max by (gpu, name) (${withModel(`gpunode_gpu_up{${S}}`)}) or on (gpu) max by (gpu) (gpunode_gpu_up{${S}})`;

// prettier-ignore
const units = table(['Units', 'The allowlisted units now. An exit code above 128 is a signal.'], {
  labels: { unit: 'Unit', load_state: 'Loaded', sub_state: 'State' },
  key: 'unit',
  values: [
    { title: 'Healthy', style: style.READY, cell: 'colour', expr: `max by (unit, load_state, sub_state) (gpunode_unit_info{${S}}) * on (unit) group_left () max by (unit) (gpunode_unit_active{${S}} * gpunode_unit_loaded{${S}})` },
    { title: 'Required', style: style.YES_NO, expr: `gpunode_unit_required{${S}}` },
    { title: 'Exit code', style: style.COUNT, expr: `gpunode_unit_exit_code{${S}}` },
    { title: 'Restarts', style: style.COUNT, expr: `gpunode_unit_restarts_total{${S}}` },
    { title: 'Memory', style: style.BYTES, expr: `gpunode_unit_memory_bytes{${S}}` },
  ],
  sortBy: 'Healthy',
});

// prettier-ignore
const gpus = table(['GPUs', 'One row for each GPU; its index opens the details. Power is a share of the limit. ECC counts uncorrectable errors since the driver loaded.'], {
  labels: { gpu: 'GPU', name: 'Model' },
  key: 'gpu',
  values: [
    { title: 'Up', style: style.UP, cell: 'colour', expr: gpuRows },
    { title: 'Utilisation', style: style.SHARE, cell: 'bar', expr: `gpunode_gpu_util_ratio{${S}}` },
    { title: 'Memory', style: style.SHARE, cell: 'bar', expr: `gpunode_gpu_mem_used_bytes{${S}} / gpunode_gpu_mem_total_bytes{${S}}` },
    { title: 'Temperature', style: { ...style.CELSIUS, min: 0, max: 100, colours: ['blue'] }, cell: 'bar', expr: `gpunode_gpu_temp_celsius{${S}}` },
    { title: 'Power', style: style.SHARE, cell: 'bar', expr: `gpunode_gpu_power_watts{${S}} / gpunode_gpu_power_limit_watts{${S}}` },
    { title: 'Headroom', style: style.HEADROOM, cell: 'colour', expr: `gpunode_gpu_temp_headroom_celsius{${S}}` },
    { title: 'Slowdown', style: style.FAULT, cell: 'colour', expr: `gpunode_gpu_throttle_active{${S}, reason=~"hw_.*"}` },
    { title: 'ECC', style: style.BAD_IF_ANY, cell: 'colour', expr: `gpunode_gpu_ecc_errors_total{${S}, severity="uncorrectable", scope="volatile"}` },
    { title: 'Needs recovery', style: style.FAULT, cell: 'colour', expr: `gpunode_gpu_recovery_required{${S}}` },
  ],
  sortBy: 'GPU',
  links: { GPU: linkTo('gpu', { job: 'job', instance: 'instance', gpu: '__data.fields.GPU' }) },
});

const perGpu = (metric: string) => ({ [GPU_LEGEND]: withModel(`${metric}{${S}}`) });
const usedShare = (free: string, total: string) => `max(1 - ${free}{${S}} / ${total}{${S}})`;

// prettier-ignore
export const node = dashboard('node', 'GPU nodes / Node', 'The verdict, the units and the GPUs of one node.', [
  {
    height: 5,
    widths: [5, 7, 12],
    panels: [
      stat(['Verdict', 'The same verdict as /overview gives; also degraded when the exporter is down.'], style.VERDICT, `min(instance:gpunode_ok:min{${S}})`),
      labelTable(['Reasons', 'Why the node is degraded. Empty when it is ok.'], `max by (reason) (instance_reason:gpunode_degraded:max{${S}}) == 1`, { labels: { reason: 'Reason' }, sortBy: 'Reason' }),
      labelTable(['Firing alerts', 'Each has a section in docs/runbooks.md.'], `max by (severity, alertname, gpu, unit) (ALERTS{${S}, alertstate="firing"})`, {
        labels: { severity: 'Severity', alertname: 'Alert', gpu: 'GPU', unit: 'Unit' }, sortBy: 'Severity',
      }),
    ],
  },
  { height: 9, widths: [10, 14], panels: [timeline(['Unit states', 'The state at each scrape. A fast crash loop shows only under Restarts.'], UNIT_STATES, { '{{unit}}': unitState }), units] },
  { height: 10, panels: [gpus] },
  { height: 8, panels: [ownersTable(['Who holds each GPU', 'GPU processes by owner. A row with no owner stands for processes that the exporter cannot see.'], S), xidTable(S)] },
  'History',
  {
    height: 8,
    panels: [
      graph(['Utilisation', 'Share of time in which a kernel was running.'], style.SHARE, perGpu('gpunode_gpu_util_ratio')),
      graph(['GPU memory', 'In use. Inference servers reserve nearly all of it.'], style.BYTES, perGpu('gpunode_gpu_mem_used_bytes')),
    ],
  },
  {
    height: 8,
    panels: [
      graph(['Temperature', 'Of each core.'], style.CELSIUS, perGpu('gpunode_gpu_temp_celsius')),
      graph(['Power', 'The draw of each GPU.'], style.WATTS, perGpu('gpunode_gpu_power_watts')),
    ],
  },
  {
    height: 8,
    panels: [
      graph(['Restarts', 'Automatic restarts since each unit was last started by hand.'], { ...style.COUNT, min: 0 }, { '{{unit}}': `max by (unit) (gpunode_unit_restarts_total{${S}})` }),
      graph(['NVSwitch events', 'SXid events since boot. Empty when there are none, or the xid collector is off.'], { ...style.COUNT, min: 0 }, { 'SXid {{sxid}} ({{action}})': `sum by (sxid, action) (gpunode_nvswitch_sxid_events_total{${S}})` }),
    ],
  },
  'Host',
  {
    height: 7,
    widths: [7, 7, 7, 3],
    panels: [
      graph(['CPU', 'Share of all CPUs, by mode.'], style.SHARE, { '{{mode}}': `sum by (mode) (rate(gpunode_host_cpu_seconds_total{${S}, mode!="idle"}[$__rate_interval])) / on () group_left () max(gpunode_host_cpus{${S}})` }),
      graph(['Main memory', 'Share that is not available.'], style.SHARE, { Used: usedShare('gpunode_host_memory_available_bytes', 'gpunode_host_memory_total_bytes') }),
      graph(['Root filesystem', 'Share that ordinary users cannot use.'], style.SHARE, { Used: usedShare('gpunode_host_root_available_bytes', 'gpunode_host_root_size_bytes') }),
      stat(['Uptime', 'Time since the boot.'], { unit: 's' }, `time() - max(gpunode_host_boot_time_seconds{${S}})`),
    ],
  },
  'Exporter',
  {
    height: 7,
    panels: [
      timeline(['Collectors', 'Whether each collector worked. The series of a failed one are absent.'], style.UP, { '{{collector}}': `min by (collector) (gpunode_collector_success{${S}})` }),
      graph(['Collection time', 'It has to stay well below the scrape timeout, unless collection runs in the background.'], { unit: 's', min: 0 }, { '{{collector}}': `max by (collector) (gpunode_collector_duration_seconds{${S}})` }),
    ],
  },
]);
