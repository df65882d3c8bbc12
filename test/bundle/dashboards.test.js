// No Grafana server takes part: queries run on a real Prometheus, and tables through Grafana's own library.
import { createRequire } from 'node:module';
import { JSDOM } from 'jsdom';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startDemoFleet } from '../support/demo-fleet.js';
import { panelsOf, readDashboard, runTarget, variableValues } from '../support/grafana.js';
import { suiteNeeding } from '../support/needs.js';
import { eventually } from '../support/processes.js';
import { instanceOf, JOB } from '../support/prometheus.js';
import { Scope } from '../support/scope.js';

// The library expects a browser.
const { window } = new JSDOM('', { url: 'http://localhost' });
for (const name of ['window', 'document', 'navigator']) vi.stubGlobal(name, window[name]);
const grafana = createRequire(import.meta.url)('@grafana/data');
grafana.standardTransformersRegistry.setInit(() =>
  [...new Set(Object.values(grafana.standardTransformers))].map((transformation) => ({
    id: transformation.id,
    name: transformation.name,
    transformation,
  })),
);

const DASHBOARDS = Object.fromEntries(['fleet', 'node', 'gpu'].map((name) => [name, readDashboard(name)]));
const EVERY_PANEL = Object.entries(DASHBOARDS).flatMap(([name, dashboard]) =>
  panelsOf(dashboard).map((panel) => [name, panel.title, panel]),
);
const propertiesOf = (panel, id) =>
  (panel.fieldConfig.overrides ?? [])
    .flatMap(({ properties }) => properties)
    .filter((property) => property.id === id)
    .map(({ value }) => value);
const columnsOf = (panel) =>
  Object.values(panel.transformations.find(({ id }) => id === 'organize').options.renameByName);
const variablesOf = (dashboard) => dashboard.templating.list.map(({ name }) => name);

describe.each(Object.entries(DASHBOARDS))('the %s dashboard', (_, dashboard) => {
  it('fills its grid with no overlap', () => {
    const cells = dashboard.panels.flatMap(({ gridPos: { x, y, w, h } }) =>
      Array.from({ length: w * h }, (_, i) => [x + (i % w), y + Math.floor(i / w)]),
    );
    expect(new Set(cells.map(String)).size).toBe(cells.length);
    expect(cells.length).toBe(24 * (Math.max(...cells.map(([, y]) => y)) + 1));
    expect(new Set(dashboard.panels.map(({ id }) => id)).size).toBe(dashboard.panels.length);
  });

  it('has links that resolve and keep the time range', () => {
    const dataLinks = panelsOf(dashboard).flatMap((panel) =>
      propertiesOf(panel, 'links')
        .flat()
        .map((link) => ({ ...link, panel })),
    );
    const links = [...dataLinks, ...(dashboard.links ?? [])];
    expect(links.length).toBeGreaterThan(0);
    for (const { url, keepTime, panel } of links) {
      const target = Object.values(DASHBOARDS).find(({ uid }) => url.startsWith(`/d/${uid}?`));
      const passed = [...url.matchAll(/var-(\w+)=|\$\{(\w+):queryparam/g)].map(
        (match) => match[1] ?? match[2],
      );
      expect(passed).toEqual(
        variablesOf(target).filter((name) => target !== DASHBOARDS.fleet || name !== 'instance'),
      );
      expect(keepTime || url.includes('${__url_time_range}')).toBe(true);
      const known = [
        '__url_time_range',
        ...variablesOf(dashboard),
        ...(panel ? columnsOf(panel).map((title) => `__data.fields.${title}`) : []),
      ];
      expect(known).toEqual(
        expect.arrayContaining([...url.matchAll(/\$\{([\w.]+)/g)].map((match) => match[1])),
      );
    }
  });
});

it.each(EVERY_PANEL)(
  '%s / %s has a description and known units, and shows no data as a grey n/a',
  (_, __, panel) => {
    const { defaults } = panel.fieldConfig;
    expect(panel.description).toMatch(/\w.*\.$/);
    expect(Object.keys(grafana.getValueFormatterIndex())).toEqual(
      expect.arrayContaining([defaults.unit, ...propertiesOf(panel, 'unit')]),
    );
    expect(new Set([panel, ...panel.targets].map(({ datasource }) => datasource.uid))).toEqual(
      new Set(['${datasource}']),
    );
    expect(panel.targets.map(({ legendFormat }) => legendFormat).join()).not.toContain('uuid');

    const theme = grafana.createTheme();
    for (const mappings of [defaults.mappings, ...propertiesOf(panel, 'mappings')]) {
      const display = grafana.getDisplayProcessor({
        field: { type: 'number', config: { ...defaults, mappings } },
        theme,
      });
      for (const missing of [null, NaN])
        expect(display(missing)).toMatchObject({
          text: 'n/a',
          color: theme.visualization.getColorByName('gray'),
        });
    }
  },
);

suiteNeeding(['prometheus', 'promtool'], 'the dashboards on a real Prometheus', () => {
  const scope = new Scope();
  let fleet;
  const variablesFor = (scenario, gpu = '3') => ({
    job: JOB,
    gpu,
    instance: scenario ? instanceOf(fleet.urlOf[scenario]) : '.+',
  });
  beforeAll(async () => {
    fleet = await startDemoFleet(scope);
    const settled = 'count(count_over_time(instance:gpunode_ok:min[1m]) > 3) == count(up)';
    await eventually(async () => (await fleet.prometheus.query(settled)).length > 0);
  });
  afterAll(scope.close);

  /** The rows that a table shows, from frames shaped as the Prometheus data source shapes them. */
  async function rowsOf(panel, scenario, gpu) {
    const end = Date.now() / 1000;
    const frames = await Promise.all(
      panel.targets.map(async (target) => {
        const result = await runTarget(fleet.prometheus, target, variablesFor(scenario, gpu), { end });
        const labels = [...new Set(result.flatMap(({ metric }) => Object.keys(metric)))].sort();
        const fields = [
          { name: 'Time', type: 'time', values: result.map(() => end * 1000) },
          ...labels.map((name) => ({
            name,
            type: 'string',
            values: result.map(({ metric }) => metric[name] ?? ''),
          })),
          {
            name: panel.targets.length > 1 ? `Value #${target.refId}` : 'Value',
            type: 'number',
            values: result.map(({ value }) => Number(value[1])),
          },
        ];
        return grafana.createDataFrame({ refId: target.refId, fields });
      }),
    );
    const [frame] = await new Promise((next, error) =>
      grafana.transformDataFrame(panel.transformations, frames).subscribe({ next, error }),
    );
    return Array.from({ length: frame?.length ?? 0 }, (_, row) =>
      Object.fromEntries(
        frame.fields.map((field) => [grafana.getFieldDisplayName(field, frame), field.values[row]]),
      ),
    );
  }
  const table = (name, title, scenario) =>
    rowsOf(
      panelsOf(DASHBOARDS[name]).find((panel) => panel.title === title),
      scenario,
    );
  const scenariosFor = (name) => (name === 'fleet' ? [undefined] : Object.keys(fleet.urlOf));

  it.each(EVERY_PANEL)(
    '%s / %s: every query runs in every scenario, and has data in one',
    async (name, _, panel) => {
      for (const target of panel.targets) {
        const results = await Promise.all(
          scenariosFor(name).map((scenario) => runTarget(fleet.prometheus, target, variablesFor(scenario))),
        );
        const values = results.flat().flatMap((series) => series.values ?? [series.value]);
        expect(
          values.some(([, value]) => value !== 'NaN'),
          target.expr,
        ).toBe(true);
      }
    },
  );

  it.each(EVERY_PANEL.filter(([, , { type }]) => type === 'table'))(
    '%s / %s has its intended columns',
    async (name, _, panel) => {
      // A unit holds GPU 3, and a pod GPU 7.
      const gpus = name === 'gpu' ? ['3', '7'] : ['3'];
      const views = scenariosFor(name).flatMap((scenario) => gpus.map((gpu) => rowsOf(panel, scenario, gpu)));
      const firstRows = (await Promise.all(views)).flatMap((rows) => rows.slice(0, 1));
      for (const row of firstRows)
        expect(Object.keys(row)).toEqual(columnsOf(panel).filter((title) => title in row));
      expect(new Set(firstRows.flatMap(Object.keys))).toEqual(new Set(columnsOf(panel)));
    },
  );

  it('fills the variables', async () => {
    const [job, instance, gpu] = await Promise.all(
      DASHBOARDS.gpu.templating.list
        .slice(1)
        .map((variable) => variableValues(fleet.prometheus, variable, variablesFor('lost-gpu'))),
    );
    expect([job, instance, gpu.join('')]).toEqual([
      [JOB],
      Object.values(fleet.urlOf).map(instanceOf).sort(),
      '01234567',
    ]);
  });

  it('gives each GPU one row, a lost one included', async () => {
    const rows = await table('node', 'GPUs', 'lost-gpu');
    expect(rows.map(({ GPU }) => GPU)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(rows[2]).toMatchObject({ Model: 'NVIDIA H100 80GB HBM3', Up: 1, Memory: 72_400 / 81_559, ECC: 0 });
    expect(rows[3]).toMatchObject({ Up: 0, Utilisation: NaN, Temperature: NaN, ECC: NaN });
  });

  it('puts the failed unit, the hot GPU and the idle owner first', async () => {
    const nodeOf = (scenario) => variablesFor(scenario).instance;
    expect(await table('node', 'Units', 'failed-unit')).toMatchObject({
      length: 7,
      0: { Unit: 'k3s.service', Healthy: 0, 'Exit code': 1 },
    });
    expect((await table('fleet', 'Least thermal headroom'))[0]).toMatchObject({
      Node: nodeOf('hot-gpu'),
      GPU: '3',
    });
    expect(await table('fleet', 'Held but idle for an hour')).toEqual([
      {
        Node: nodeOf('idle-gpu'),
        GPU: '3',
        Unit: 'vllm@llama.service',
        'Pod UID': '',
        Container: '',
        Memory: 72_400 * 2 ** 20,
      },
      {
        Node: nodeOf('idle-gpu'),
        GPU: '7',
        Unit: '',
        'Pod UID': expect.stringMatching(/^6f1c/),
        Container: expect.stringMatching(/^3fa9/),
        Memory: expect.any(Number),
      },
    ]);
    expect(await table('fleet', 'Degraded nodes')).toContainEqual({
      Node: nodeOf('lost-gpu'),
      Reason: 'gpu_missing',
    });
    expect((await table('node', 'Who holds each GPU', 'healthy'))[7]).toMatchObject({
      GPU: 7,
      Processes: 1,
      'Pod UID': expect.stringMatching(/^6f1c/),
      Container: expect.stringMatching(/^3fa9/),
    });
  });
});
