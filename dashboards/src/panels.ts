import * as common from '@grafana/grafana-foundation-sdk/common';
import { FieldColorBuilder, FieldColorModeId } from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder } from '@grafana/grafana-foundation-sdk/prometheus';
import { PanelBuilder as StatBuilder } from '@grafana/grafana-foundation-sdk/stat';
import { PanelBuilder as TimelineBuilder } from '@grafana/grafana-foundation-sdk/statetimeline';
import type { PanelBuilder as TableBuilder } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as GraphBuilder } from '@grafana/grafana-foundation-sdk/timeseries';
import { mappingsOf, NOT_AVAILABLE, thresholdsOf, type Style } from './styles.js';

export const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };

export type AnyPanel = StatBuilder | GraphBuilder | TimelineBuilder | TableBuilder;
export type Heading = [title: string, description: string];
/** Expressions by legend. */
type Series = Record<string, string>;

export const refId = (position: number): string => String.fromCharCode('A'.charCodeAt(0) + position);

export const query = (expr: string, position = 0): DataqueryBuilder =>
  new DataqueryBuilder().datasource(DATASOURCE).refId(refId(position)).expr(expr);

const rangeQueries = (series: Series) =>
  Object.entries(series).map(([legend, expr], i) => query(expr, i).legendFormat(legend).range());

export function styled<Panel extends AnyPanel>(
  panel: Panel,
  [title, description]: Heading,
  style: Style,
): Panel {
  panel.title(title).description(description).datasource(DATASOURCE).unit(style.unit).noValue(NOT_AVAILABLE);
  panel.thresholds(thresholdsOf(style)).mappings(mappingsOf(style));
  if (style.decimals !== undefined) panel.decimals(style.decimals);
  if (style.min !== undefined) panel.min(style.min);
  if (style.max !== undefined) panel.max(style.max);
  return panel;
}

/** An instant query, since the last point of a range would keep showing a value that is gone. */
export const stat = (heading: Heading, style: Style, expr: string): StatBuilder =>
  styled(new StatBuilder(), heading, style)
    .withTarget(query(expr).instant())
    .graphMode(common.BigValueGraphMode.None)
    .colorMode(common.BigValueColorMode.Value)
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']));

const legend = (shown: boolean) =>
  new common.VizLegendOptionsBuilder()
    .showLegend(shown)
    .displayMode(common.LegendDisplayMode.List)
    .placement(common.LegendPlacement.Bottom);

export const graph = (heading: Heading, style: Style, series: Series): GraphBuilder =>
  styled(new GraphBuilder(), heading, style)
    .targets(rangeQueries(series))
    .colorScheme(new FieldColorBuilder().mode(FieldColorModeId.PaletteClassic))
    .showPoints(common.VisibilityMode.Never)
    .legend(legend(true))
    .tooltip(
      new common.VizTooltipOptionsBuilder()
        .mode(common.TooltipDisplayMode.Multi)
        .sort(common.SortOrder.Descending),
    );

/** With threshold colours, a state timeline would show the thresholds in place of the mapped words. */
export const timeline = (heading: Heading, style: Style, series: Series): TimelineBuilder =>
  styled(new TimelineBuilder(), heading, style)
    .targets(rangeQueries(series))
    .colorScheme(new FieldColorBuilder().mode(FieldColorModeId.Fixed).fixedColor('gray'))
    .mergeValues(true)
    .showValue(common.VisibilityMode.Auto)
    .fillOpacity(80)
    .legend(legend(false));
