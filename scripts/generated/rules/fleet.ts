// Joins the pages of many nodes. Each of them gets a second alert, which silences its own page, and which
// Alertmanager groups by job. A node that fails alone, or later, gets no such alert and pages by itself.
import { FLEET_LIMITS } from '../../../src/health/catalogue/rules-only.js';
import { codesOf, NODE_PAGES } from './alerts.js';
import { FAILED_SCRAPE, type RulesOnlyBody } from './scrapes.js';
import {
  begun,
  duration,
  firing,
  inWords,
  label,
  NODE,
  oneOf,
  onNode,
  queried,
  sameLabels,
  type Rule,
} from './syntax.js';

const { nodes, togetherSeconds } = FLEET_LIMITS;

/** Shards copy this series from each other, so that each counts the nodes of all. */
const NEW_PAGE = 'instance_fault:gpunode_new_page:info';

const withFault = (alerts: string) => `label_replace(${alerts}, "fault", "$1", "alertname", "(.+)")`;

const newPages = (pages: string, seconds: number): Rule => ({
  comment: `The pages that are pending, or have fired for under ${inWords(seconds)}. Shards copy these from each other.`,
  record: NEW_PAGE,
  expr: [
    'group by (job, instance, fault, unit) (',
    `  ${withFault(`ALERTS{${pages}}`)}`,
    `  unless ${onNode('alertname', 'unit')} ALERTS{alertstate="firing",severity="critical"} offset ${duration(seconds)}`,
    ')',
  ],
});

/** Of `pages`, those that several nodes got together. One that has been joined stays so. */
const together = (alert: string, pages: string, fresh: string, ...same: string[]) => {
  const fault = ['job', ...same].join(', ');
  return [
    `max without (alertname, alertstate, alertgroup) (${pages})`,
    `and ${onNode(...same)} (`,
    `  ${fresh} and on (${fault}) count by (${fault}) (group by (instance, ${fault}) (${fresh})) >= ${nodes}`,
    `  or ${begun(alert)}`,
    ')',
  ];
};

const thresholdOf = (seconds: number) =>
  `${nodes} nodes or more, within about ${inWords(seconds)} of each other.`;

/** By name, since Alertmanager silences the nodes' own pages by name, and other rules may share the server. */
const OF_ONE_NODE = `severity="critical",${oneOf(
  'alertname',
  NODE_PAGES.map(({ alert }) => alert),
)}`;

/** A template has no maps, so a pattern looks up the codes of the fault. */
const CODES_BY_PAGE = NODE_PAGES.map(({ alert, entries }) => `${alert}=${codesOf(entries).join('|')}`).join(
  ' ',
);
const FIND_CODES = `{{ $codes := reReplaceAll (print ".*" $labels.fault "=([^ ]+).*") "$1" "${CODES_BY_PAGE}" }}`;
const OWN_PROBLEMS = queried('gpunode_problem', { ...sameLabels('gpu', 'unit'), 'code=~%q': '$codes' });

export const FLEET_ALERTS: Record<string, RulesOnlyBody> = {
  GpuNodesUnreachable: {
    records: [newPages('alertname="GpuNodeExporterDown"', togetherSeconds.outage)],
    expr: together(
      'GpuNodesUnreachable',
      firing('GpuNodeExporterDown'),
      `${NEW_PAGE}{fault="GpuNodeExporterDown"}`,
    ),
    threshold: thresholdOf(togetherSeconds.outage),
    comment:
      'One for each node of an outage, which Alertmanager joins into one page. A node that dies later is not among them, and pages by itself.',
    description: `${NODE} is one of ${nodes} or more nodes of ${label('job')} that stopped answering within minutes of each other.`,
    cause: FAILED_SCRAPE,
  },
  GpuFleetFault: {
    records: [newPages(OF_ONE_NODE, togetherSeconds.fault)],
    expr: together(
      'GpuFleetFault',
      withFault(`ALERTS{${OF_ONE_NODE},alertstate="firing"}`),
      NEW_PAGE,
      'fault',
      'unit',
    ),
    threshold: thresholdOf(togetherSeconds.fault),
    comment:
      'One for each page that several nodes got together, which Alertmanager joins into one. A node that gets it later is not among them, and pages by itself.',
    description: `${NODE} is one of ${nodes} or more nodes of ${label('job')} that raised ${label('fault')}{{ with $labels.unit }} for {{ . }}{{ end }} within minutes of each other.`,
    cause: `${FIND_CODES}{{ range ${OWN_PROBLEMS} }}{{ .Labels.message }} {{ else }}The node does not list it at the moment.{{ end }}`,
  },
};
