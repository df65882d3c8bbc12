import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, it } from 'vitest';
import { suiteNeeding } from '../support/needs.js';
import { run } from '../support/processes.js';
import { filesIn, JOB, readYaml, shippedGroups, startAlertmanager } from '../support/prometheus.js';
import { Scope } from '../support/scope.js';

const scope = new Scope();
afterEach(scope.close);

const rules = shippedGroups().flatMap((group) => group.rules);
const alerts = rules.filter(({ alert }) => alert);
const ALERTMANAGER = 'deploy/alertmanager/alertmanager.yml';
/** Add one only after a look at that version's manual. */
const FUNCTIONS_OF_2_31 =
  'absent avg_over_time changes increase label_replace last_over_time min_over_time time timestamp'.split(
    ' ',
  );

describe('the rules', () => {
  it('give every alert a remedy and a section in the runbooks, and every page a cause', () => {
    const runbooks = readFileSync('docs/runbooks.md', 'utf8');
    for (const { alert, labels, annotations } of alerts) {
      expect(annotations.runbook_url).toMatch(new RegExp(`runbook_base.*#${alert.toLowerCase()}$`));
      expect(runbooks).toContain(`\n### ${alert}\n`);
      expect(annotations.remedy, alert).toBeTruthy();
      if (labels.severity === 'critical') expect(annotations.cause, alert).toBeTruthy();
    }
  });

  // vmalert cannot end a recorded series that has a comma in a label, so a blip would become a page.
  it('record no message', () => {
    for (const { record, expr } of rules) {
      if (record && expr.includes('gpunode_problem')) expect(expr).toMatch(/^max without \([^)]*\bmessage\b/);
    }
  });

  it('record few series', () => {
    expect(rules.filter(({ record }) => record).length).toBeLessThanOrEqual(40);
  });

  it("let the alert of a node's problem read no recorded series but what is held", () => {
    const ofProblems = alerts.filter(({ expr }) => expr.includes(':held'));
    expect(ofProblems.length).toBeGreaterThan(alerts.length / 2);
    for (const { alert, expr } of ofProblems)
      expect(expr.replaceAll(/problem:gpunode_\w+:held/g, ''), alert).not.toContain(':gpunode_');
  });

  it('use only the keys and functions that Prometheus 2.31 has', () => {
    const keys = new Set(rules.flatMap(Object.keys));
    expect([...keys].sort()).toEqual(['alert', 'annotations', 'expr', 'for', 'labels', 'record']);
    const calls = new Set(rules.flatMap(({ expr }) => expr.match(/\w+(?=\()/g) ?? []));
    expect(FUNCTIONS_OF_2_31).toEqual(expect.arrayContaining([...calls]));
  });

  it('name the job in one rule, and only metrics that exist', () => {
    expect(rules.filter(({ expr }) => expr.includes(JOB))).toHaveLength(1);
    const expressions = rules.map(({ expr }) => expr).join('\n');
    const reference = readFileSync('docs/metrics.md', 'utf8');
    expect(
      expressions.match(/(?<!:)gpunode_\w+/g).filter((name) => !reference.includes(`\`${name}\``)),
    ).toEqual([]);
  });

  // Operators edit a file and keep it when they upgrade the others, which must not silence an alert.
  it.each(filesIn('alerts', '.yml'))('in %s read what their own group has recorded, or the job', (file) => {
    for (const group of readYaml(file).groups) {
      const available = ['instance:gpunode_up:max', ...group.rules.map(({ record }) => record)];
      const read = group.rules.flatMap(
        ({ expr, annotations }) => `${expr} ${annotations?.cause}`.match(/\w+:gpunode_[\w:]+/g) ?? [],
      );
      expect(available).toEqual(expect.arrayContaining(read));
    }
  });

  it('are the only alerts that the Alertmanager configuration names', () => {
    const named = readFileSync(ALERTMANAGER, 'utf8').match(/Gpu[A-Z]\w+/g);
    expect(named.filter((name) => !alerts.some(({ alert }) => alert === name))).toEqual([]);
  });
});

suiteNeeding(['promtool'], 'promtool', () => {
  it('accepts the rules and the Prometheus configuration', () => {
    expect(run('promtool', ['check', 'rules', '--lint-fatal', ...filesIn('alerts', '.yml')])).toContain(
      'SUCCESS',
    );
    expect(
      run('promtool', ['check', 'config', '--syntax-only', 'deploy/prometheus/prometheus.yml']),
    ).toContain('SUCCESS');
  });

  it.each(filesIn('alerts/tests', '.yml'))('passes %s', (file) => {
    expect(run('promtool', ['test', 'rules', file])).toContain('SUCCESS');
  });
});

suiteNeeding(['amtool', 'prometheus-alertmanager'], 'Alertmanager', () => {
  it.each(Object.entries({ critical: 'pager', warning: 'tickets', info: 'nobody' }))(
    'routes %s to %s',
    (severity, receiver) => {
      expect(run('amtool', ['check-config', ALERTMANAGER])).toContain('SUCCESS');
      expect(
        run('amtool', ['config', 'routes', 'test', `--config.file=${ALERTMANAGER}`, `severity=${severity}`]),
      ).toBe(receiver);
    },
  );

  // For each fault, the alerts that must get through, then those that only follow from it.
  const FAULTS = {
    'lost GPU': [
      ['GpuMissing gpu=3', 'GpuAtThermalLimit gpu=1'],
      [
        'GpuNodeNvidiaSmiFailing collector=gpu',
        'GpuXidCritical gpu=3 xid=79',
        'GpuNvlinkDown gpu=1',
        'GpuNodeCollectorFailing collector=gpu',
      ],
    ],
    'hung driver': [
      ['GpuNodeCommandStuck command=nvidia-smi', 'GpuNodeUnitDown unit=k3s.service'],
      ['GpuNodeNvidiaSmiFailing collector=gpu', 'GpuNodeCollectionStale collector=workloads'],
    ],
    'no driver': [
      ['GpuNodeNvidiaSmiFailing collector=gpu'],
      ['GpuNodeUnitDown unit=nvidia-persistenced.service'],
    ],
    'ECC fault': [
      ['GpuNeedsRecovery gpu=3', 'GpuUncorrectableEccErrors gpu=4'],
      ['GpuUncorrectableEccErrors gpu=3', 'GpuXidCritical gpu=3 xid=48', 'GpuMemoryRepairPending gpu=3'],
    ],
    heat: [
      ['GpuAtThermalLimit gpu=3', 'GpuThermalHeadroomLow gpu=4'],
      ['GpuHardwareSlowdown gpu=3', 'GpuThermalHeadroomLow gpu=3'],
    ],
    'crash loop': [['GpuNodeUnitCrashLooping unit=a', 'GpuNodeUnitDown unit=b'], ['GpuNodeUnitDown unit=a']],
    'fabric manager': [['GpuNodeUnitDown unit=nvidia-fabricmanager.service'], ['GpuFabricNotReady gpu=0']],
    'slow start in a loop': [['GpuNodeUnitCrashLooping unit=a'], ['GpuNodeUnitStuckStarting unit=a']],
    'dead at boot': [
      ['GpuMissing gpu=3', 'GpuNodeKernelFault kind=nvme_disabled'],
      ['GpuNodeKernelFault kind=gpu_init_failed'],
    ],
    'node down': [['GpuNodeExporterDown'], ['GpuUncorrectableEccErrors gpu=0']],
  };

  it('inhibits the consequences of each fault, and nothing else', async () => {
    const alertmanager = await startAlertmanager(scope);
    const body = Object.entries(FAULTS).flatMap(([instance, lists]) =>
      lists.flat().map((text) => {
        const [alertname, ...pairs] = text.split(' ');
        const { severity } = alerts.find(({ alert }) => alert === alertname).labels;
        const labels = {
          alertname,
          severity,
          job: JOB,
          instance,
          ...Object.fromEntries(pairs.map((pair) => pair.split('='))),
        };
        return { labels, annotations: { text: `${instance}: ${text}` } };
      }),
    );
    await fetch(`${alertmanager.url}/api/v2/alerts`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(body),
    });

    const active = async () =>
      (await alertmanager.alerts())
        .filter(({ status }) => status.state === 'active')
        .map(({ annotations }) => annotations.text)
        .sort();
    await expect.poll(active).toEqual(
      Object.entries(FAULTS)
        .flatMap(([instance, [kept]]) => kept.map((text) => `${instance}: ${text}`))
        .sort(),
    );
    await expect
      .poll(() =>
        alertmanager
          .pages()
          .map(({ groupLabels }) => groupLabels.instance)
          .sort(),
      )
      .toEqual(Object.keys(FAULTS).sort());
  });
});
