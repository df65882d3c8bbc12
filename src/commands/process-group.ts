import { readdir, readFile } from 'node:fs/promises';

/** Returns false when the group has no member left. */
export function signalGroup(leader: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-leader, signal);
  } catch {
    return false;
  }
}

/** Zombies do not count: in a container without an init process, nobody ever reaps them. */
export async function groupIsRunning(leader: number): Promise<boolean> {
  if (!signalGroup(leader, 0)) return false;
  for (const entry of await readdir('/proc').catch(() => [])) {
    if (!/^\d+$/.test(entry)) continue;
    const stat = await readFile(`/proc/${entry}/stat`, 'latin1').catch(() => '');
    const [state, , group] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (Number(group) === leader && state !== 'Z') return true;
  }
  return false;
}
