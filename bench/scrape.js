// npm run bench [-- PART...]: what a scrape costs. Needs root and the packages of the system tests.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { DEFAULT_UNITS } from '../src/config/units.js';
import { documentOf } from '../test/support/outputs.js';
import { eventually, freePort, run, start } from '../test/support/processes.js';
import { MAIN } from '../test/support/program.js';
import { Sandbox } from '../test/support/sandbox.js';
import { scoped } from '../test/support/scope.js';
import { inTurns, median, printMachine, report, request, residentMib, timed } from './support.js';
import { eightGpus, exporterOf, floorOf, multiplied, standIn } from './workload.js';

const UNITS = DEFAULT_UNITS.map(({ unit }) => unit);
const [source, XML] = eightGpus();

function reportRatio(name, ours, base, atMost) {
  report(name, ours / base, { atMost, detail: `${ours.toFixed(1)} / ${base.toFixed(1)}` });
}

async function latency(sandbox) {
  const quick = standIn(sandbox, 'quick', XML);
  // As many bytes to read, and next to nothing to parse or render.
  const hollow = standIn(
    sandbox,
    'hollow',
    documentOf(`<gpu id="0"><supported_clocks>${'x'.repeat(XML.length)}</supported_clocks></gpu>`),
  );
  const jobs = {
    floor: floorOf(sandbox, UNITS, quick),
    reversed: floorOf(sandbox, UNITS, quick, { reversed: true }),
    live: (await exporterOf(sandbox, UNITS, quick)).scrape,
    hollow: (await exporterOf(sandbox, UNITS, hollow)).scrape,
    background: (await exporterOf(sandbox, UNITS, quick, ['--collect.interval=15s'])).scrape,
  };
  const times = await inTurns(jobs, 1000);
  reportRatio('scrape / floor (ms)', times.live, times.floor, 1.3);
  reportRatio('scrape / floor that starts systemctl first (ms)', times.live, times.reversed);
  reportRatio('scrape with no GPU fields to parse / floor (ms)', times.hollow, times.floor);
  reportRatio('scrape with --collect.interval / floor (ms)', times.background, times.floor, 0.15);
}

async function slowDriver(sandbox) {
  const slow = standIn(sandbox, 'slow', XML, 0.4);
  const { scrape } = await exporterOf(sandbox, UNITS, slow);
  const times = await inTurns({ floor: floorOf(sandbox, UNITS, slow), scrape }, 50);
  reportRatio('scrape / floor, nvidia-smi delayed by 0.4 s (ms)', times.scrape, times.floor, 1.05);
}

async function memory(sandbox) {
  const { pid, scrape } = await exporterOf(sandbox, UNITS, standIn(sandbox, 'quick', XML));
  let peak = 0;
  for (let done = 1; done <= 20_000; done += 1) {
    await scrape();
    peak = Math.max(peak, residentMib(pid));
    if (done !== 250 && done !== 20_000) continue;
    report(`resident MiB after ${done} scrapes`, residentMib(pid), {
      atMost: 90,
      detail: `peak ${peak.toFixed(1)}`,
    });
  }
}

async function startUp(sandbox) {
  const nvidiaSmi = sandbox.scope.file(
    'nvidia-smi',
    `#!/bin/sh\nexec cat ${sandbox.scope.file('gpus.xml', XML)}\n`,
    0o755,
  );
  const env = { PATH: process.env.PATH, PORT: await freePort(), NVIDIA_SMI_PATH: nvidiaSmi };
  const [bare, ours] = [[], []];
  for (let round = 0; round < 25; round += 1) {
    bare.push(await timed(() => once(spawn(process.execPath, ['-e', '0'], { env }), 'exit')));
    await scoped(async (scope) => {
      const untilAnswer = async () => {
        await once(start(scope, [process.execPath, MAIN], { env }).child.stdout, 'data');
        await request(`http://127.0.0.1:${env.PORT}/health`);
      };
      ours.push(await timed(untilAnswer));
    });
  }
  reportRatio('start to first answer / node -e 0 (ms)', median(ours), median(bare), 5);
}

async function scale(sandbox) {
  const units = Array.from({ length: 70 }, (_, i) => `scale-${i}`);
  const forked = 'ExecStart=/bin/sh -c "for i in $$(seq 29); do sleep infinity & done; wait"';
  sandbox.addServices(Object.fromEntries(units.map((unit) => [unit, forked])));
  sandbox.run('systemctl', 'start', ...units);
  const sleepers = () =>
    sandbox.run('sh', '-c', 'cat /sys/fs/cgroup/system.slice/scale-*/cgroup.procs').split('\n');
  await eventually(() => sleepers().length >= 2000);
  const [small, large] = [
    await exporterOf(sandbox, units.slice(0, 7), standIn(sandbox, 'small', multiplied(XML, 1, sleepers()))),
    await exporterOf(sandbox, units, standIn(sandbox, 'large', multiplied(XML, 10, sleepers()))),
  ];
  const times = await inTurns({ small: small.scrape, large: large.scrape }, 100);
  reportRatio('ten times the GPUs, units and processes: time (ms)', times.large, times.small, 10);
  reportRatio(
    'ten times the GPUs, units and processes: MiB',
    residentMib(large.pid),
    residentMib(small.pid),
    10,
  );
}

async function nodeExporter(sandbox) {
  const ours = await exporterOf(sandbox, UNITS, 'unused', ['--no-collector.gpu', '--no-collector.host']);
  const address = `127.0.0.1:${await freePort()}`;
  const theirs = start(sandbox.scope, [
    ...sandbox.enter,
    'prometheus-node-exporter',
    `--web.listen-address=${address}`,
    '--collector.disable-defaults',
    '--collector.systemd',
    `--collector.systemd.unit-include=(${UNITS.join('|')}).service`,
  ]);
  await eventually(async () =>
    (await (await fetch(`http://${address}/metrics`)).text()).includes('name="k3s.service"'),
  );
  const times = await inTurns({ ours: ours.scrape, theirs: () => request(`http://${address}/metrics`) }, 250);
  reportRatio('systemd collector / that of node_exporter (ms)', times.ours, times.theirs);
  reportRatio(
    'systemd collector / that of node_exporter (MiB)',
    residentMib(ours.pid),
    residentMib(run('pgrep', ['-P', theirs.child.pid])),
  );
}

const PARTS = { latency, slowDriver, startUp, scale, nodeExporter, memory };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS))
  throw new Error(`The parts are: ${Object.keys(PARTS).join(', ')}`);

printMachine();
console.log(`nvidia-smi replays ${source}`);
for (const name of chosen) {
  await scoped(async (scope) => {
    const sandbox = await Sandbox.boot(scope);
    sandbox.startSleepers(UNITS);
    await PARTS[name](sandbox);
  });
}
