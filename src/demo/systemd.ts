import type { SimulatedNode } from './model.js';

const CRASH_EVERY_SECONDS = 10;
const UPTIME_AT_START_SECONDS = 3600;

const optionValue = (args: string[], name: string) =>
  args.find((arg) => arg.startsWith(`${name}=`))?.slice(name.length + 1);

export const bootTime = (node: SimulatedNode): number => Math.floor(node.startedAt - UPTIME_AT_START_SECONDS);

function showUnit(node: SimulatedNode, unit: string, fault: SimulatedNode['unitFault']): string {
  const failed = fault === 'failed';
  const restarts = fault === 'crash-loop' ? 3 + Math.floor(node.ageSeconds / CRASH_EVERY_SECONDS) : 0;
  const startedAt =
    restarts > 0 ? node.startedAt + (restarts - 3) * CRASH_EVERY_SECONDS : bootTime(node) + 20;
  const accounted = (value: number) => (failed ? '[not set]' : Math.round(value));
  const properties = {
    MainPID: failed ? 0 : 900 + unit.length + restarts,
    Result: failed ? 'exit-code' : 'success',
    NRestarts: restarts,
    ExecMainStartTimestamp: new Date(startedAt * 1000).toISOString().replace(/T(.{8}).*/, ' $1 UTC'),
    ExecMainCode: Number(failed),
    ExecMainStatus: Number(failed),
    MemoryCurrent: accounted((40 + unit.length + 4 * Math.sin(node.ageSeconds / 30)) * 2 ** 20),
    CPUUsageNSec: accounted((node.startedAt + node.ageSeconds - startedAt) * unit.length * 1e6),
    TasksCurrent: accounted(unit.length),
    Id: unit,
    Description: `Simulated ${unit}`,
    LoadState: 'loaded',
    ActiveState: failed ? 'failed' : 'active',
    SubState: failed ? 'failed' : 'running',
    UnitFileState: 'enabled',
  };
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${value}\n`)
    .join('');
}

export const systemctl = (node: SimulatedNode, args: string[], mainUnit: string): string =>
  args
    .slice(args.indexOf('--') + 1)
    .map((unit) => showUnit(node, unit, unit === mainUnit ? node.unitFault : undefined))
    .join('\n');

function kernelJournal(node: SimulatedNode, args: string[]): string {
  const entries = node.kernelLog
    .toSorted((a, b) => a.ageSeconds - b.ageSeconds)
    .map(({ ageSeconds, message }, i) => ({
      __CURSOR: `s=demo;i=${i}`,
      __REALTIME_TIMESTAMP: String(Math.round((node.startedAt + ageSeconds) * 1e6)),
      MESSAGE: message,
    }));
  const from = entries.findIndex((entry) => entry.__CURSOR === optionValue(args, '--cursor'));
  return entries
    .slice(Math.max(from, 0))
    .map((entry) => `${JSON.stringify(entry)}\n`)
    .join('');
}

export function journalctl(node: SimulatedNode, args: string[], mainUnit: string): string {
  if (args[0] === '-k') return kernelJournal(node, args);
  const unit = args[1] ?? '';
  const messages = [`systemd[1]: Started ${unit}.`, 'demo[900]: This journal is simulated.'];
  if (unit === mainUnit && node.unitFault) {
    messages.push(
      'demo[900]: fatal: cannot open the datastore: input/output error',
      `systemd[1]: ${unit}: Main process exited, code=exited, status=1/FAILURE`,
    );
  }
  return messages
    .slice(-Number(optionValue(args, '--lines')))
    .map((message) => `${node.startedAt.toFixed(6)} demo ${message}\n`)
    .join('');
}
