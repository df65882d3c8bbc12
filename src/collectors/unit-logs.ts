import { unitJournal } from '../commands/allowed.js';
import type { Runner } from '../commands/types.js';
import { parseJournalLine } from '../parsers/journal.js';
import { isUnitName } from '../parsers/unit-name.js';
import type { AllowedUnit } from '../snapshot.js';
import { cutToBytes } from '../text.js';
import { journalFailure } from './journal-access.js';
import { readUnits } from './systemd.js';

export interface LogQuery {
  lines: number;
  /** Unix time of the oldest entry wanted. */
  sinceSeconds: number;
  maxBytes: number;
}

/** `journalctl -u` does not resolve aliases. Logs matter most when systemd is unwell, so its failure is no bar. */
async function realName(runner: Runner, allowed: AllowedUnit): Promise<string> {
  const [unit] = await readUnits(runner, [allowed], 'request').catch(() => []);
  return unit?.id !== undefined && isUnitName(unit.id) ? unit.id : allowed.unit;
}

function newestThatFit(lines: string[], maxBytes: number) {
  let room = maxBytes + 1;
  const firstDropped = lines.findLastIndex((line) => (room -= Buffer.byteLength(line) + 1) < 0);
  const kept = lines.slice(firstDropped + 1);
  const newest = lines.at(-1);
  if (kept.length === 0 && newest !== undefined) kept.push(cutToBytes(newest, maxBytes));
  return { lines: kept, truncated: firstDropped !== -1 };
}

/** A unit's newest journal lines, oldest first. */
export async function readUnitLogs(runner: Runner, allowed: AllowedUnit, query: LogQuery) {
  const lines: string[] = [];
  let inWindow = true;
  const onLine = (output: string) => {
    const line = parseJournalLine(output);
    if (!line) return;
    if (line.timeSeconds !== undefined) inWindow = line.timeSeconds >= query.sinceSeconds;
    // One character more than can fit is enough to notice the cut.
    if (inWindow) lines.push(cutToBytes(line.text, query.maxBytes + 4));
    if (lines.length > query.lines) lines.shift();
  };
  const command = unitJournal(await realName(runner, allowed), query.lines);
  const failure = journalFailure(await runner.run(command, { lane: 'request', onLine }));
  if (failure) throw failure;
  return newestThatFit(lines, query.maxBytes);
}
