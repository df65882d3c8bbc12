// How an alert outlasts a failed scrape, and a fault that comes and goes. keep_firing_for would need Prometheus 2.42,
// and would not carry an alert that is still pending.
//
// An alert always begins from scraped series, and a recorded one only keeps it going. vmalert sees a recorded series
// one round late, so what is held is there before it is needed.
import { STATE_NOTES } from '../../../src/health/listing.js';
import { codesOf, rivalOf, type Alert, type File } from './alerts.js';
import type { Condition } from './conditions.js';
import { subjectOf } from './subjects.js';
import { begun, duration, firing, indented, oneOf, onNode, type Rule } from './syntax.js';

/** A problem that the newest reading does not show says so at the end of its message. */
const lastWords = (note: string) => note.slice(0, -1).split(' ').slice(-2).join(' ');
const FOUND_NOW = `message!~".*(${[STATE_NOTES.unseen, STATE_NOTES.gone].map(lastWords).join('|')})[.]"`;

const HOLDING = '# The rest only holds an alert that has begun, over a gap or a short recovery.';

/** Each file has its own, since operators keep a file that they have edited and replace the others. */
export const heldSeries = (file: File): string => `problem:gpunode_${file.replace('gpu-', '')}:held`;

export const codeMatcher = ({ entries }: Pick<Alert, 'entries'>): string => oneOf('code', codesOf(entries));

export function heldRule(file: File, alerts: Alert[]): Rule {
  const lingering = alerts.map((alert) => {
    const hold = duration(Math.max(...alert.entries.map(({ holdSeconds }) => holdSeconds)));
    const { labels } = subjectOf(alert);
    return `last_over_time(gpunode_problem{${codeMatcher(alert)}}[${hold}]) and ${onNode(...labels)} ${firing(alert.alert)}`;
  });
  const listed = `gpunode_problem{${codeMatcher({ entries: alerts.flatMap(({ entries }) => entries) })}}`;
  return {
    comment:
      "The node's problems. One is kept while scrapes fail, and for some minutes more if its alert fires.",
    record: heldSeries(file),
    expr: [
      // vmalert cannot end a recorded series with a comma in a label, as messages have.
      `max without (level, message) (${listed}`,
      ...indented(lingering.map((line) => `or ${line}`)),
      `) or ${onNode('code', 'subject')} ${heldSeries(file)} and ${onNode()} up == 0`,
    ],
  };
}

/** The alert's problem, as it is listed or held. */
export const listedOrHeld = (alert: Alert): string =>
  `gpunode_problem{${codeMatcher(alert)}} or ${onNode('subject')} ${heldSeries(alert.file)}{${codeMatcher(alert)}}`;

/** The lines that follow a condition on gauges: an alert that has begun goes on while its problem is held. */
export function holdingLines(alert: Alert, { threshold, remembers }: Condition): string[] {
  const same = onNode(...subjectOf(alert).labels);
  const code = codeMatcher(alert);
  const itself = `or ${same} max without (alertstate) (${begun(alert.alert)})`;
  const whileHeld = `${itself} and ${same} ${heldSeries(alert.file)}{${code}}`;

  // An operator may move a threshold either way, so such an alert can hold without the node's problem, and the other
  // way round. So can one whose code also stands for another alert.
  const found = alert.entries.every(({ degrades }) => degrades) ? 'level="degraded"' : FOUND_NOW;
  const overruled = threshold || rivalOf(alert) ? [`  unless ${same} gpunode_problem{${code},${found}}`] : [];
  const whileDown = threshold || remembers ? [`${itself} and ${onNode()} up == 0`] : [];
  return [HOLDING, whileHeld, ...overruled, ...whileDown];
}
