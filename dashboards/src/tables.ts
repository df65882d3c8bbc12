import { TableCellHeight } from '@grafana/grafana-foundation-sdk/common';
import type { DynamicConfigValue } from '@grafana/grafana-foundation-sdk/dashboard';
import { PromQueryFormat } from '@grafana/grafana-foundation-sdk/prometheus';
import { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table';
import { query, refId, styled, type Heading } from './panels.js';
import { mappingsOf, thresholdsOf, type Style } from './styles.js';

export interface Column {
  title: string;
  expr: string;
  style: Style;
  cell?: 'bar' | 'colour';
}

export interface TableSpec {
  /** Column titles by label, in order. */
  labels: Record<string, string>;
  /** One query each. The first decides the rows and carries the labels. */
  values: [Column, ...Column[]];
  /** For a first query whose value says nothing. */
  hideFirstValue?: boolean;
  /** With several queries, the labels that identify a row. */
  key?: string;
  sortBy: string;
  descending?: boolean;
  /** URLs by column title. */
  links?: Record<string, string>;
}

const CELLS = { bar: { type: 'gauge', mode: 'basic' }, colour: { type: 'color-background', mode: 'basic' } };

function columnProperties({ style, cell }: Column): DynamicConfigValue[] {
  const { unit, decimals, min, max } = style;
  const properties: Record<string, unknown> = {
    unit,
    decimals,
    min,
    max,
    thresholds: thresholdsOf(style).build(),
    mappings: mappingsOf(style),
    'custom.cellOptions': cell && CELLS[cell],
  };
  return Object.entries(properties).flatMap(([id, value]) => (value === undefined ? [] : [{ id, value }]));
}

export function table(heading: Heading, spec: TableSpec): TableBuilder {
  const { labels, values, key = '', sortBy, descending = false, links = {} } = spec;
  // NaN keeps a cell, and a whole column, in place as "n/a" where the metric is absent.
  const padded = (expr: string) => `max by (${key}) (${expr}) or max by (${key}) (${values[0].expr}) * NaN`;
  const targets = values.map(({ expr }, i) =>
    query(i === 0 ? expr : padded(expr), i)
      .instant()
      .format(PromQueryFormat.Table),
  );
  const valueFields = values.map(
    ({ title }, i) => [values.length > 1 ? `Value #${refId(i)}` : 'Value', title] as const,
  );
  const fields = [...Object.entries(labels), ...valueFields.slice(spec.hideFirstValue ? 1 : 0)];
  const gpuAsNumber = { conversions: [{ targetField: 'gpu', destinationType: 'number' }] };

  const panel = styled(new TableBuilder(), heading, { unit: 'none' })
    .targets(targets)
    .cellHeight(TableCellHeight.Sm)
    .minWidth(70)
    .transformations([
      ...(values.length > 1 ? [{ id: 'merge', options: {} }] : []),
      // Drops whatever other labels a target has.
      { id: 'filterFieldsByName', options: { include: { names: fields.map(([name]) => name) } } },
      // As text, GPU 10 would sort before GPU 2.
      ...(labels.gpu === sortBy ? [{ id: 'convertFieldType', options: gpuAsNumber }] : []),
      {
        id: 'organize',
        options: {
          excludeByName: {},
          indexByName: Object.fromEntries(fields.map(([name], i) => [name, i])),
          renameByName: Object.fromEntries(fields),
        },
      },
      { id: 'sortBy', options: { sort: [{ field: sortBy, desc: descending }] } },
    ]);
  for (const column of values.slice(spec.hideFirstValue ? 1 : 0)) {
    panel.overrideByName(column.title, columnProperties(column));
  }
  for (const [title, url] of Object.entries(links)) {
    panel.overrideByName(title, [{ id: 'links', value: [{ title: `Open this ${title}`, url }] }]);
  }
  return panel;
}

/** A table of nothing but labels. */
export const labelTable = (heading: Heading, expr: string, spec: Omit<TableSpec, 'values'>): TableBuilder =>
  table(heading, {
    ...spec,
    values: [{ title: 'Value', expr, style: { unit: 'none' } }],
    hideFirstValue: true,
  });
