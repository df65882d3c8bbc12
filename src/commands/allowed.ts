// Every argument list that the exporter runs while serving. Arguments are constants, integers, validated
// unit names and a cursor that journalctl printed: never text from a request.
import type { Command } from './types.js';

const UNIT_PROPERTIES = [
  'Id',
  'Description',
  'LoadState',
  'ActiveState',
  'SubState',
  'UnitFileState',
  'Result',
  'MainPID',
  'ExecMainCode',
  'ExecMainStatus',
  'ExecMainStartTimestamp',
  'ActiveEnterTimestamp',
  'NRestarts',
  'MemoryCurrent',
  'CPUUsageNSec',
  'TasksCurrent',
].join(',');

export const showUnits = (units: string[]): Command => ({
  tool: 'systemctl',
  args: ['show', '--no-pager', `--property=${UNIT_PROPERTIES}`, '--', ...units],
  reportsExitCode: true,
});

// Before systemd 254, --since with --lines returns the oldest lines, so the caller applies the time window.
// There is no --quiet, because it hides the hint about missing permissions.
export const unitJournal = (unit: string, lines: number): Command => ({
  tool: 'journalctl',
  args: ['-u', unit, '--no-pager', '--output=short-unix', `--lines=${lines}`],
  reportsExitCode: true,
});

// --after-cursor skips an unread entry when the cursor's own has been vacuumed, so the caller skips it.
export const kernelJournal = (cursor: string | undefined): Command => ({
  tool: 'journalctl',
  args: [
    '-k',
    '--boot',
    '--no-pager',
    '--all',
    '--output=json',
    '--output-fields=MESSAGE',
    ...(cursor === undefined ? [] : [`--cursor=${cursor}`]),
  ],
  reportsExitCode: true,
});

/** JSON output implies --quiet, so only a plain query can tell an empty journal from an unreadable one. */
export const kernelJournalProbe = (): Command => ({
  tool: 'journalctl',
  args: ['-k', '--no-pager', '--lines=1'],
});

export const queryGpus = (): Command => ({ tool: 'nvidia-smi', args: ['-q', '-x'], reportsExitCode: true });

export const listGpus = (): Command => ({ tool: 'nvidia-smi', args: ['-L'] });

export const queryGpusByIndex = (indexes: number[]): Command => ({
  tool: 'nvidia-smi',
  args: ['-q', '-x', '-i', indexes.join(',')],
});

export const nvlinkStatus = (): Command => ({ tool: 'nvidia-smi', args: ['nvlink', '-s'] });

export const gpuTextReport = (detail: boolean, gpu: number | 'all'): Command => ({
  tool: 'nvidia-smi',
  args: [...(detail ? ['-q'] : []), ...(gpu === 'all' ? [] : ['-i', String(gpu)])],
});
