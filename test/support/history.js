import { closeSync, openSync, writeSync } from 'node:fs';

/**
 * Writes an OpenMetrics file in which each series has held its present value for `seconds`, for promtool to
 * backfill. `series` are { name, labels, value }.
 */
export function writeHistory(path, series, { seconds, step }) {
  const end = Math.floor(Date.now() / 1000) - step;
  const file = openSync(path, 'w');
  for (const { name, labels, value } of series) {
    const pairs = Object.entries(labels).map(([key, text]) => `${key}=${JSON.stringify(text)}`);
    let lines = '';
    for (let time = end - seconds; time <= end; time += step) lines += `${name}{${pairs}} ${value} ${time}\n`;
    writeSync(file, lines);
  }
  writeSync(file, '# EOF\n');
  closeSync(file);
  return path;
}
