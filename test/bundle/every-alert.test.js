// Each alert both ways, on series written out here. The drill has whole incidents from the real exporter.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ALERTS } from '../../scripts/generated/rules/alerts.js';
import { NEEDED_EXPORTER } from '../../src/health/catalogue/rules-only.js';
import { evaluate } from '../drill/harness/rules.js';
import { suiteNeeding } from '../support/needs.js';
import { JOB } from '../support/prometheus.js';
import { Scope } from '../support/scope.js';

const scope = new Scope();
afterAll(scope.close);

const GPU = 'gpu="3",uuid="GPU-3"';
const UNIT = 'unit="k3s.service",service_id="k3s"';
const PORT = 'device="mlx5_0",port="1"';
const OF_A_GPU = `subject="gpu 3",${GPU}`;
const OF_A_UNIT = `subject="k3s.service",${UNIT}`;

const unit = (starting) => ({
  [`unit_required{${UNIT}}`]: 1,
  [`unit_active{${UNIT}}`]: [0, 1],
  [`unit_starting{${UNIT}}`]: [starting, undefined],
});
const event = (series, subject, message) => ({ subject, message, gauges: { [series]: [1, 0] } });
const xid = (action) =>
  event(
    `gpu_xid_unresolved{pci_bus_id="1a",xid="7",action="${action}",${GPU}}`,
    OF_A_GPU,
    'It logged Xid 7.',
  );
const sxid = (action) =>
  event(
    `nvswitch_sxid_unresolved{pci_bus_id="c1",sxid="7",action="${action}"}`,
    'subject="c1"',
    'It logged SXid 7.',
  );
const kernel = (response) =>
  event(`kernel_fault_unresolved{kind="some",response="${response}"}`, 'subject="some"');

/** Each gauge has its value during the fault, and then the nearest one that is healthy. */
// prettier-ignore
const CASES = {
  GpuNodeSystemdUnavailable: { subject: 'subject="systemd"', gauges: { 'collector_success{collector="systemd"}': [0, 1] } },
  GpuNodeNvidiaSmiFailing: { subject: 'subject="nvidia-smi"', gauges: { 'collector_success{collector="gpu"}': [0, 1] } },
  GpuNodeCommandStuck: { subject: 'subject="systemctl"', gauges: { 'command_stuck_seconds{command="systemctl"}': [16, 15] } },
  GpuNodeCollectorFailing: { subject: 'subject="xid"' },
  GpuNodeCollectionSlow: { subject: 'subject="gpu"', gauges: { 'collector_duration_seconds{collector="gpu"}': [7.1, 7] } },
  GpuNodeUnitDown: { gauges: unit(0) },
  GpuNodeUnitStuckStarting: { gauges: unit(1) },
  GpuMissing: { gauges: { [`gpu_up{${GPU}}`]: [0, 1] } },
  GpuNeedsRecovery: { gauges: { [`gpu_recovery_required{${GPU},action="reset"}`]: [1, undefined] } },
  GpuConfidentialNotReady: { subject: 'subject="gpus"', gauges: { 'cc_enabled{}': 1, 'cc_ready{}': [0, 1] } },
  GpuXidCritical: xid('reset_gpu'),
  GpuXidNeedsAttention: xid('unknown'),
  GpuSwitchFatalError: sxid('reboot_node'),
  GpuSwitchNeedsAttention: sxid('check_hardware'),
  GpuNodeKernelFault: kernel('page'),
  GpuNodeKernelWarning: kernel('ticket'),
  GpuAtThermalLimit: { gauges: { [`gpu_temp_headroom_celsius{${GPU}}`]: [0, 1], [`gpu_temp_celsius{${GPU}}`]: 99 } },
  GpuThermalHeadroomLow: { gauges: { [`gpu_temp_without_limit_celsius{${GPU}}`]: [85, 84] } },
  GpuMemoryHot: { gauges: { [`gpu_mem_temp_headroom_celsius{${GPU}}`]: [5, 6] } },
  GpuNvlinkDown: { gauges: { [`gpu_nvlink_lost{${GPU},link="7"}`]: [1, undefined] } },
  GpuHeldButIdle: { gauges: { [`gpu_workload_idle_seconds{${GPU},unit="vllm.service"}`]: [3600, 3599] } },
  GpuNodeDiskAlmostFull: { subject: 'subject="disk"', gauges: { 'host_root_available_bytes{}': [49, 50], 'host_root_size_bytes{}': 1000 } },
  GpuNodeMemoryLow: { subject: 'subject="memory"', gauges: { 'host_memory_available_bytes{}': [29, 30], 'host_memory_total_bytes{}': 1000 } },
};
const USUAL_SUBJECTS = { units: OF_A_UNIT, infiniband: `subject="mlx5_0 port 1",${PORT}` };

const CURRENT = `build_info{version="${NEEDED_EXPORTER.version}"}`;
const MINUTES = 32;
const FAULT = { from: 2, to: 23 };
/** One while most alerts are pending, and a long one while they all fire. */
const FAILED_SCRAPES = [3, 18, 19, 20, 21, 22];
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** `samplesAt` gives a minute's samples without their prefix, or nothing for a scrape that fails. */
const scrapesOf = (samplesAt) =>
  range(0, MINUTES).map((minute) => {
    const samples = samplesAt(minute);
    const series = Object.entries({ 'ready{}': 1, [CURRENT]: 1, ...samples });
    return new Map(
      samples ? [['up{}', 1], ...series.map(([name, value]) => [`gpunode_${name}`, value])] : [['up{}', 0]],
    );
  });

function samplesOf({ alert, file, entries: [{ code, degrades }] }, isFaulty) {
  const {
    subject = USUAL_SUBJECTS[file] ?? OF_A_GPU,
    gauges = {},
    message = 'Its own.',
  } = CASES[alert] ?? {};
  const values = Object.entries(gauges).map(([name, value]) => [name, [value].flat().at(isFaulty ? 0 : -1)]);
  return {
    ...Object.fromEntries(values),
    [`problem{level="${degrades ? 'degraded' : 'warning'}",code="${code}",${subject},message="${message}"}`]:
      isFaulty ? 1 : undefined,
    [`problem{level="warning",code="another",${subject},message="Another."}`]: 1,
  };
}

/** Plays each of the named `nodes`, and tells in which minutes an alert fires for one of them. */
async function play(nodes, { rulesFolder, annotatedAt = [] } = {}) {
  const settings = { job: JOB, interval: 60, minutes: MINUTES, rulesFolder };
  const { firing, annotated } = await evaluate(settings, Object.values(nodes).map(scrapesOf), annotatedAt);
  const isOf = (node, alert) => (labels) =>
    labels.alertname === alert && labels.instance === `node-${Object.keys(nodes).indexOf(node)}:8080`;
  return {
    minutes: (node, alert = node) =>
      range(0, MINUTES).filter((minute) => firing[minute].some(isOf(node, alert))),
    sent: (node) => annotated.find(({ labels }) => isOf(node, node)(labels)),
    firing,
  };
}

const OF_PROBLEMS = ALERTS.filter(({ entries }) => entries.length > 0);
const named = (name) => OF_PROBLEMS.find(({ alert }) => alert === name);
const withGaps = (samplesAt) => (minute) => (FAILED_SCRAPES.includes(minute) ? undefined : samplesAt(minute));

suiteNeeding(['promtool'], 'an alert that the node knows of', () => {
  let run;
  beforeAll(async () => {
    const story = (alert) =>
      withGaps((minute) => samplesOf(alert, FAULT.from <= minute && minute <= FAULT.to));
    run = await play(Object.fromEntries(OF_PROBLEMS.map((alert) => [alert.alert, story(alert)])), {
      annotatedAt: [20],
    });
  }, 120_000);

  it.each(OF_PROBLEMS)(
    '$alert waits, fires through gaps, and ends',
    ({ alert, waitSeconds, holdSeconds }) => {
      // Before Prometheus 3, a range also holds the sample at its very start.
      const last = FAULT.to + holdSeconds / 60;
      const first = FAULT.from + Math.ceil(waitSeconds / 60);
      expect([range(first, last), range(first, last - 1)]).toContainEqual(run.minutes(alert));
    },
  );

  it.each(OF_PROBLEMS)('$alert gives its own cause and a remedy, even in a gap', ({ alert, remedy }) => {
    const { annotations } = run.sent(alert);
    expect(annotations.cause.trim()).toBe(CASES[alert]?.message ?? 'Its own.');
    expect(annotations.remedy).toContain(remedy);
    expect(annotations.description).toMatch(/node-\d+:8080/);
    expect(annotations.description).not.toMatch(/ {2}|error expanding|<no value>|%!/);
  });

  it.each([
    ['GpuNodeNvidiaSmiFailing', 'collector'],
    ['GpuNodeCollectorFailing', 'collector'],
    ['GpuNodeCommandStuck', 'command'],
    ['GpuNodeUnitCrashLooping', 'service_id unit'],
    ['GpuXidCritical', 'action gpu pci_bus_id uuid xid'],
    ['GpuNodeKernelFault', 'kind response'],
    ['GpuHardwareSlowdown', 'gpu uuid'],
    ['GpuNvlinkDown', 'gpu link uuid'],
    ['GpuNodeIbPortSlow', 'device port'],
  ])('%s has the labels that people route on: %s', (alert, own) => {
    const names = ['alertname', 'instance', 'job', 'severity', ...own.split(' ')];
    expect(Object.keys(run.sent(alert).labels).sort()).toEqual(names.sort());
  });
});

suiteNeeding(['promtool'], 'an alert that only the rules know of', () => {
  const lastSuccess = (minute) => ({
    'collector_last_success_timestamp_seconds{collector="gpu"}': 60 * minute,
  });
  const version = (name) => ({ [CURRENT]: undefined, [`build_info{version="${name}"}`]: 1 });
  const NODES = {
    healthy: lastSuccess,
    'one long gap': (minute) => (minute >= 5 && minute < 15 ? undefined : {}),
    'many gaps': (minute) => (minute < 12 && minute % 2 === 1 ? undefined : {}),
    'few gaps': (minute) => (minute % 5 === 4 ? undefined : {}),
    'healthy, with its clock behind': (minute) => lastSuccess(minute - 300),
    stale: (minute) => lastSuccess(minute < 25 ? Math.min(minute, 2) : minute),
    'read-only root': () => ({ 'host_root_available_bytes{}': 0, 'host_root_size_bytes{}': 1000 }),
    'upgraded first': (minute) => (minute < 10 ? version('0.2.0') : {}),
    'upgraded last': (minute) => (minute < 20 ? version('0.3.0') : {}),
    'a later exporter': () => version('0.10.0'),
    'a much later exporter': () => version('10.3.0'),
  };
  let run;
  beforeAll(async () => (run = await play(NODES)), 120_000);

  it.each([
    ['GpuNodeExporterDown', 'one long gap', [7, 16], 18],
    ['GpuNodeScrapesFailing', 'many gaps', [7, 20], 26],
    ['GpuNodeCollectionStale', 'stale', [18, 24], 28],
  ])('%s fires for "%s" alone, and ends', (alert, node, [from, to], over) => {
    expect(run.minutes(node, alert)).toEqual(expect.arrayContaining(range(from, to)));
    expect(run.minutes(node, alert).at(-1)).toBeLessThan(over);
    expect(Object.keys(NODES).filter((other) => run.minutes(other, alert).length > 0)).toEqual([node]);
  });

  it.each([-300, 300])(
    'GpuNodeCollectionStale fires on a node whose clock is %i minutes off',
    async (skew) => {
      const { minutes } = await play({ stale: () => lastSuccess(skew) });
      expect(minutes('stale', 'GpuNodeCollectionStale')).toEqual(range(15, MINUTES));
    },
  );

  it('GpuNodeDiskAlmostFull leaves a root alone that never had space', () => {
    expect(run.minutes('read-only root', 'GpuNodeDiskAlmostFull')).toEqual([]);
  });

  it('GpuFleetExporterOutdated is one alert, until the last exporter is upgraded', () => {
    const counts = run.firing.map(
      (now) => now.filter(({ alertname }) => alertname === 'GpuFleetExporterOutdated').length,
    );
    // It outlasts a gap of three minutes, whose edge differs between versions of Prometheus.
    expect(counts.join('')).toMatch(/^0{5}1{17,18}0+$/);
  });
});

suiteNeeding(['promtool'], 'a condition on gauges needs no word from the node', () => {
  const core = (celsius) => ({ [`gpu_temp_without_limit_celsius{${GPU}}`]: celsius });
  const headroom = (left) => ({ [`gpu_temp_headroom_celsius{${GPU}}`]: left });
  const memory = (celsius) => ({ [`gpu_mem_temp_celsius{${GPU}}`]: celsius });
  const gpus = (count) => ({ 'gpus{}': count, 'gpus_expected{}': 8 });
  const masked = (required) => ({
    [`unit_info{${UNIT},load_state="masked"}`]: 1,
    [`unit_required{${UNIT}}`]: required,
  });
  const excused = { [`gpu_heat_excused{${GPU},reason="at_target"}`]: 1 };
  /** The samples that raise it, and some that just do not. */
  const BRANCHES = {
    GpuAtThermalLimit: [core(95), core(94), { ...headroom(0), ...excused }],
    GpuThermalHeadroomLow: [headroom(5), headroom(6), { ...headroom(5), ...excused }],
    GpuMemoryHot: [memory(90), memory(89), { ...memory(99), [`gpu_mem_temp_limit_celsius{${GPU}}`]: 105 }],
    GpuMissing: [gpus(7), gpus(8)],
    GpuNodeUnitDown: [masked(1), masked(0), { ...masked(1), [`unit_at_rest{${UNIT}}`]: 1 }],
  };
  let run;
  beforeAll(async () => {
    const nodes = Object.entries(BRANCHES).flatMap(([alert, cases]) =>
      cases.map((samples, i) => [`${alert} ${i}`, () => samples]),
    );
    run = await play(Object.fromEntries(nodes));
  }, 120_000);

  it.each(Object.entries(BRANCHES))('%s', (alert, cases) => {
    const fires = cases.map((_, i) => run.minutes(`${alert} ${i}`, alert).length > 0);
    expect(fires).toEqual(cases.map((_, i) => i === 0));
  });
});

suiteNeeding(['promtool'], 'a threshold that an operator has moved', () => {
  const disk = (free) => ({
    ...samplesOf(named('GpuNodeDiskAlmostFull'), free < 50),
    'host_root_available_bytes{}': free,
  });

  function playWith(threshold, nodes) {
    const rulesFolder = scope.folder();
    cpSync('alerts', rulesFolder, { recursive: true });
    const [before, ...after] = readFileSync('alerts/usage.yml', 'utf8').split('< 0.05');
    expect(after).toHaveLength(1);
    writeFileSync(`${rulesFolder}/usage.yml`, `${before}< ${threshold}${after}`);
    return play(nodes, { rulesFolder });
  }

  it('fires, and holds over gaps, where the node sees no problem yet', async () => {
    const run = await playWith(0.2, { low: withGaps((minute) => disk(minute <= FAULT.to ? 100 : 300)) });
    expect(run.minutes('low', 'GpuNodeDiskAlmostFull')).toEqual(range(10, FAULT.to));
  });

  it('stays quiet, or ends, where only the node sees a problem', async () => {
    const run = await playWith(0.01, {
      dip: (minute) => disk(minute === 2 ? 5 : 30),
      cleaned: (minute) => disk(minute < 15 ? 5 : 30),
    });
    expect(run.minutes('dip', 'GpuNodeDiskAlmostFull')).toEqual([]);
    expect(run.minutes('cleaned', 'GpuNodeDiskAlmostFull')).toEqual(range(10, 14));
  });
});
