import { readFileSync } from 'node:fs';
import { createLauncher } from '../commands/launcher.js';
import type { Launcher } from '../commands/types.js';
import type { Host } from '../snapshot.js';
import { readHost } from './host.js';
import type { CgroupReader } from './workloads.js';

/** Everything through which collectors see the node. The demo supplies a simulated one. */
export interface Machine {
  simulated: boolean;
  launch: Launcher;
  readCgroup: CgroupReader;
  readHost(): Promise<Host>;
}

// The kernel answers from memory, in less time than a trip to the thread pool takes.
function readCgroup(pid: number): string {
  try {
    return readFileSync(`/proc/${pid}/cgroup`, 'utf8');
  } catch {
    return '';
  }
}

export const realMachine = (nvidiaSmiPath: string, env: NodeJS.ProcessEnv): Machine => ({
  simulated: false,
  launch: createLauncher(nvidiaSmiPath, env),
  readCgroup,
  readHost,
});
