// The least that a scrape can cost: its two commands started together, with nothing parsed.
// It runs in a bare Node process of its own, once for each line of input, which it echoes when done.
import { execFile } from 'node:child_process';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

const commands = JSON.parse(process.argv[2]);
const run = ([file, ...args]) => promisify(execFile)(file, args, { maxBuffer: 2 ** 24 });
for await (const line of createInterface({ input: process.stdin })) {
  await Promise.all(commands.map(run));
  console.log(line);
}
