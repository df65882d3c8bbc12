import { readFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { cpus, totalmem } from 'node:os';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Median milliseconds of each job. They take turns, so that drift in the machine's speed hits all alike. */
export async function inTurns(jobs, rounds, warmUp = Math.ceil(rounds / 5)) {
  const entries = Object.entries(jobs).map(([name, job]) => ({ name, job, times: [] }));
  for (let round = -warmUp; round < rounds; round += 1) {
    for (const { job, times } of entries) {
      const milliseconds = await timed(job);
      if (round >= 0) times.push(milliseconds);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)]));
}

const agent = new Agent({ keepAlive: true });
const AS_PROMETHEUS = {
  Accept: 'application/openmetrics-text;version=1.0.0,text/plain;version=0.0.4;q=0.5',
  'Accept-Encoding': 'gzip',
  'X-Prometheus-Scrape-Timeout-Seconds': '10',
};

/** Resolves with the last byte of the answer. */
export const request = (url) =>
  new Promise((resolve, reject) => {
    get(url, { agent, headers: AS_PROMETHEUS }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`${url} answered ${response.statusCode}`));
      response.on('end', resolve).resume();
    }).on('error', reject);
  });

export const residentMib = (pid) =>
  Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

export function printMachine() {
  const gibibytes = Math.round(totalmem() / 2 ** 30);
  console.log(`${cpus().length} x ${cpus()[0].model}, ${gibibytes} GiB, Node ${process.version}`);
}

/** A missed target makes the run exit 1. */
export function report(name, value, { atMost, detail = '' } = {}) {
  const missed = atMost !== undefined && !(value <= atMost);
  if (missed) process.exitCode = 1;
  const target = atMost === undefined ? '' : `${missed ? 'MISSED' : 'met'}: at most ${atMost}`;
  console.log(
    `${name.padEnd(52)} ${String(Number(value.toPrecision(3))).padStart(7)}  ${target.padEnd(22)} ${detail}`,
  );
}
