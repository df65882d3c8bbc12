// What surrounds the panels: variables, links and the grid.
import * as sdk from '@grafana/grafana-foundation-sdk/dashboard';
import { DATASOURCE, type AnyPanel } from './panels.js';

export const UIDS = { fleet: 'gpunode-fleet', node: 'gpunode-node', gpu: 'gpunode-gpu' };
type Level = keyof typeof UIDS;

/** That of Grafana 10.0, so that later versions apply their own migrations. */
const SCHEMA_VERSION = 38;
const GRID_WIDTH = 24;

/** A row title, or panels side by side with their height and, unless they share equally, their widths. */
export type Band = string | { height: number; widths?: number[]; panels: AnyPanel[] };

/** A URL that keeps the time range and the data source. `variables` are names and what to put in them. */
export function linkTo(level: Level, variables: Record<string, string>): string {
  const assignments = Object.entries(variables).map(
    ([name, source]) => `&var-${name}=\${${source}:percentencode}`,
  );
  return `/d/${UIDS[level]}?\${__url_time_range}&\${datasource:queryparam}${assignments.join('')}`;
}

function labelVariable(name: string, label: string, selector: string): sdk.QueryVariableBuilder {
  return new sdk.QueryVariableBuilder(name)
    .label(label)
    .datasource(DATASOURCE)
    .query(`label_values(${selector}, ${name})`)
    .refresh(sdk.VariableRefresh.OnTimeRangeChanged)
    .sort(name === 'gpu' ? sdk.VariableSort.NumericalAsc : sdk.VariableSort.AlphabeticalAsc);
}

function variablesOf(level: Level) {
  const datasource = new sdk.DatasourceVariableBuilder('datasource').label('Data source').type('prometheus');
  const job = labelVariable('job', 'Job', 'gpunode_build_info');
  // From "up", so that a node that has never answered can be chosen too.
  const instance = labelVariable('instance', 'Node', 'up{job="$job"}');
  if (level === 'fleet') {
    // A wildcard, since a list of a thousand names would make every query huge.
    instance.multi(true).includeAll(true).allValue('.+').current({ text: 'All', value: '$__all' });
  }
  const gpu = labelVariable('gpu', 'GPU', 'gpunode_gpu_up{job="$job", instance="$instance"}');
  return level === 'gpu' ? [datasource, job, instance, gpu] : [datasource, job, instance];
}

function linksOf(level: Level): sdk.DashboardLinkBuilder[] {
  const link = (title: string, to: Level, variables: string[]) =>
    new sdk.DashboardLinkBuilder(title)
      .type(sdk.DashboardLinkType.Link)
      .icon('dashboard')
      .url(`/d/${UIDS[to]}?${variables.map((name) => `\${${name}:queryparam}`).join('&')}`)
      .keepTime(true);
  const fleet = link('Fleet', 'fleet', ['datasource', 'job']);
  const node = link('Node', 'node', ['datasource', 'job', 'instance']);
  return { fleet: [], node: [fleet], gpu: [fleet, node] }[level];
}

export function dashboard(level: Level, title: string, description: string, bands: Band[]): sdk.Dashboard {
  const builder = new sdk.DashboardBuilder(title)
    .uid(UIDS[level])
    .description(description)
    .tags(['gpu-node-exporter'])
    .time({ from: 'now-1h', to: 'now' })
    .refresh('30s')
    .tooltip(sdk.DashboardCursorSync.Crosshair)
    .variables(variablesOf(level))
    .links(linksOf(level));
  let id = 0;
  for (const band of bands) {
    if (typeof band === 'string') builder.withRow(new sdk.RowBuilder(band).id(++id));
    else {
      band.panels.forEach((panel, i) => {
        const width = band.widths?.[i] ?? GRID_WIDTH / band.panels.length;
        builder.withPanel(panel.id(++id).height(band.height).span(width));
      });
    }
  }
  return { ...builder.build(), schemaVersion: SCHEMA_VERSION };
}
