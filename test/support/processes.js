import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** Runs to the end and returns the trimmed output, or throws it. */
export function run(file, args, options = {}) {
  const result = spawnSync(file, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 600_000,
    ...options,
  });
  if (result.status !== 0) {
    throw new Error(`${file} ${args.join(' ')}: ${result.error ?? ''}${result.stdout}${result.stderr}`);
  }
  return result.stdout.trim();
}

/** Starts a process that lives no longer than `scope`. */
export function start(scope, [file, ...args], options = {}) {
  const child = spawn(file, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const handle = { child, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (handle[name] += text));
  const exited = once(child, 'exit');
  handle.ended = once(child, 'close').then(([code]) => ({
    code,
    stdout: handle.stdout,
    stderr: handle.stderr,
  }));
  scope.defer(async () => {
    child.kill('SIGTERM');
    const lastResort = setTimeout(() => child.kill('SIGKILL'), 10_000);
    await exited;
    clearTimeout(lastResort);
  });
  return handle;
}

/** The first truthy result of `probe`, whose errors count as "not yet". */
export async function eventually(probe, { seconds = 60, pause = 50, explain = () => '' } = {}) {
  let lastError = '';
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(pause)) {
    try {
      const result = await probe();
      if (result) return result;
    } catch (error) {
      lastError = error;
    }
  }
  throw new Error(`Gave up waiting for ${probe}\n${lastError}\n${explain()}`);
}

export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
