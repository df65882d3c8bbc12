import { SCENARIO_NAMES } from '../../src/demo/scenario-names.js';
import { writeHistory } from './history.js';
import { clientOf, startExporter } from './program.js';
import { instanceOf, JOB, shortenedGroups, startPrometheus } from './prometheus.js';

/** One demo node per scenario under a real Prometheus. The node with the idle GPU has an hour of history. */
export async function startDemoFleet(scope) {
  const nodes = SCENARIO_NAMES.length;
  const args = [
    'demo',
    `--nodes=${nodes}`,
    `--scenario=${SCENARIO_NAMES}`,
    '--command.timeout=1s',
    '--collect.interval=1s',
  ];
  const { urls } = await startExporter(scope, args, { nodes });
  const urlOf = Object.fromEntries(SCENARIO_NAMES.map((name, i) => [name, urls[i]]));

  const idle = urlOf['idle-gpu'];
  const series = (await clientOf(idle).scrape()).samples
    .filter(({ name }) => /^gpu_(util_ratio|workload_processes)$/.test(name))
    .map(({ name, labels, value }) => ({
      name: `gpunode_${name}`,
      value,
      labels: { ...labels, job: JOB, instance: instanceOf(idle), rack: 'r1' },
    }));
  const history = writeHistory(scope.file('history', ''), series, { seconds: 4000, step: 60 });
  const prometheus = await startPrometheus(scope, {
    urls,
    groups: shortenedGroups(0.2),
    interval: '2s',
    history,
  });
  return { urlOf, prometheus };
}
