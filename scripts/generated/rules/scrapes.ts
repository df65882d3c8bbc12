// Alerts about the scrape itself.
import { NEEDED_EXPORTER, SCRAPE_LIMITS } from '../../../src/health/catalogue/rules-only.js';
import type { Body } from './alert-rule.js';
import { duration, firing, inWords, label, NODE, onNode, queried, type Rule } from './syntax.js';
import { UP } from './verdict.js';

export interface RulesOnlyBody extends Body {
  /** Its figures, for the runbook. */
  threshold?: string;
  /** What it reads, which is recorded just before it. */
  records?: Rule[];
}

const { answeredShare, windowSeconds, staleSeconds } = SCRAPE_LIMITS;
const WINDOW = `${UP}[${duration(windowSeconds)}]`;
const FAILED_SHARE = `${Math.round((1 - answeredShare) * 100)}%`;
/** Any other collector is either started with these, or fails and raises GpuNodeCollectorFailing first. */
const LAST_SUCCESS = 'gpunode_collector_last_success_timestamp_seconds{collector=~"gpu|systemd"}';
const LAST_SEEN = 'instance:gpunode_last_seen:timestamp_seconds';

/** Prometheus keeps a scrape's error out of its series, so the time that it took is the only clue. */
export const FAILED_SCRAPE = `{{ range ${queried('scrape_duration_seconds', {})} }}The last scrape ended after {{ .Value | humanizeDuration }}. {{ end }}A quick failure points at the exporter, its certificate or its token, and a slow one at the node or the network.`;

export const SCRAPE_ALERTS: Record<string, RulesOnlyBody> = {
  GpuNodeExporterDown: {
    expr: [
      `up == 0 and ${onNode()} ${UP}`,
      `or ${onNode()} min_over_time(${UP}[3m]) == 0 and ${onNode()} ${firing('GpuNodeExporterDown')}`,
    ],
    description: `The exporter on ${NODE} cannot be scraped, so the state of the node is unknown.`,
    cause: FAILED_SCRAPE,
  },
  GpuNodeScrapesFailing: {
    comment: 'Many short gaps, and not one long one. It lasts for as long as they keep coming.',
    expr: [
      `changes(${WINDOW}) >= 4`,
      `and ${onNode()} (avg_over_time(${WINDOW}) < ${answeredShare} or ${firing('GpuNodeScrapesFailing')})`,
    ],
    description: `The scrapes of ${NODE} fail again and again.`,
    threshold: `over ${FAILED_SHARE} of the scrapes fail within ${inWords(windowSeconds)}, in several gaps.`,
  },
  GpuNodeCollectionStale: {
    comment: "The node's clock may be wrong, so its time is compared with itself.",
    expr: [
      `last_over_time(${LAST_SUCCESS}[3m])`,
      `== last_over_time(${LAST_SUCCESS}[3m] offset ${duration(staleSeconds)})`,
    ],
    description: `The ${label('collector')} collector on ${NODE} has had no result for over ${inWords(staleSeconds)}.`,
    threshold: `no success for ${inWords(staleSeconds)}.`,
  },
  GpuNodeVanished: {
    records: [
      {
        comment: 'Outlives the target by a day.',
        record: LAST_SEEN,
        expr: [`timestamp(${UP})`, `or on (instance) ${LAST_SEEN} > time() - 86400`],
      },
    ],
    expr: [`time() - ${LAST_SEEN} unless on (instance) ${UP}`],
    description: `${NODE} has not been a target for {{ $value | humanizeDuration }}, so nothing watches it.`,
  },
  GpuNodeExporterAbsent: {
    expr: [`absent(${UP})`],
    description:
      'No target has the job name in recording.yml or has answered as a GPU node, so a node that is down pages nobody.',
  },
  GpuFleetExporterOutdated: {
    expr: [
      `count by (job) (group by (job, instance) (last_over_time(gpunode_build_info{version=~"${NEEDED_EXPORTER.older}"}[3m])))`,
    ],
    description: `{{ $value }} node(s) of ${label('job')} run an exporter older than ${NEEDED_EXPORTER.version}, so some of their pages and tickets cannot fire.`,
  },
};
