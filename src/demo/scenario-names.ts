export const SCENARIO_NAMES = [
  'healthy',
  'failed-unit',
  'crash-loop',
  'hot-gpu',
  'lost-gpu',
  'ecc-fault',
  'mig',
  'hung-driver',
  'xid',
  'nvlink-down',
  'idle-gpu',
  'full-disk',
] as const;

export type ScenarioName = (typeof SCENARIO_NAMES)[number];
