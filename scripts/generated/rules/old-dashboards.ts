// What the dashboards of 0.2 read, beside the verdict. No alert does.
import type { Rule } from './syntax.js';

const RESTARTED = 'unit:gpunode_restarted:total';

export const FOR_OLD_DASHBOARDS: Rule[] = [
  {
    comment:
      'Only the dashboards of 0.2 need these last two rules. The first spares the second a range over every unit.',
    record: RESTARTED,
    expr: ['gpunode_unit_restarts_total > 0'],
  },
  {
    record: 'unit:gpunode_crash_loop_restarts:increase10m',
    expr: [`increase(${RESTARTED}[10m]) >= 3 and changes(${RESTARTED}[10m]) >= 3`],
  },
];
