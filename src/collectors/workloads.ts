import { Failure } from '../failure.js';
import { parseCgroup, type Owner } from '../parsers/cgroup.js';
import type { CollectorData, Gpu, GpuState, Reading, Workload } from '../snapshot.js';
import type { Source } from './collector.js';

export const MAX_OWNERS_PER_GPU = 32;
export const MAX_PROCESS_SERIES = 200;
/** No real unit has this name, since it lacks a suffix. */
const OTHER_OWNERS: Owner = { unit: 'other', containerId: '', podUid: '' };

/** The text of /proc/PID/cgroup, or nothing for a process that is gone or hidden. */
export type CgroupReader = (pid: number) => string;

const largestFirst = (a: { memoryBytes: number | undefined }, b: typeof a) =>
  (b.memoryBytes ?? 0) - (a.memoryBytes ?? 0);

async function answeringGpus(readGpus: () => Promise<Reading<GpuState>>): Promise<Gpu[]> {
  const { data } = await readGpus();
  if (!data)
    throw new Failure('command_failed', 'GPU processes are unknown while the gpu collector has no data.');
  return data.gpus;
}

interface Holding {
  owner: Owner;
  pids: Set<number>;
  memoryBytes: number | undefined;
}

function add(holding: Holding, pids: Iterable<number>, memoryBytes: number | undefined): void {
  for (const pid of pids) holding.pids.add(pid);
  if (memoryBytes !== undefined) holding.memoryBytes = (holding.memoryBytes ?? 0) + memoryBytes;
}

const emptyHolding = (owner: Owner): Holding => ({ owner, pids: new Set(), memoryBytes: undefined });

function workloadsOf(gpu: Gpu, ownerOf: (pid: number) => Owner): Workload[] {
  const byOwner = new Map<string, Holding>();
  for (const { pid, memoryBytes } of gpu.processes ?? []) {
    const owner = ownerOf(pid);
    const key = `${owner.unit}/${owner.containerId}/${owner.podUid}`;
    const holding = byOwner.get(key) ?? emptyHolding(owner);
    byOwner.set(key, holding);
    add(holding, [pid], memoryBytes);
  }
  const holdings = [...byOwner.values()].sort(largestFirst);
  if (holdings.length > MAX_OWNERS_PER_GPU) {
    const others = emptyHolding(OTHER_OWNERS);
    for (const small of holdings.splice(MAX_OWNERS_PER_GPU - 1)) add(others, small.pids, small.memoryBytes);
    holdings.push(others);
  }
  return holdings.map(({ owner, pids, memoryBytes }) => ({
    ...owner,
    gpu,
    memoryBytes,
    processes: pids.size,
  }));
}

export function workloadsSource(readGpus: Source<GpuState>, readCgroup: CgroupReader): Source<Workload[]> {
  return async () => {
    const gpus = await answeringGpus(readGpus);
    // PIDs are reused, so owners are remembered for one run only.
    const owners = new Map<number, Owner>();
    const ownerOf = (pid: number) => {
      const owner = owners.get(pid) ?? parseCgroup(readCgroup(pid));
      owners.set(pid, owner);
      return owner;
    };
    return { data: gpus.flatMap((gpu) => workloadsOf(gpu, ownerOf)) };
  };
}

export function processesSource(readGpus: Source<GpuState>): Source<CollectorData['processes']> {
  return async () => {
    // A process is listed once for each MIG instance that it uses.
    const byPid = new Map<string, CollectorData['processes'][number]>();
    for (const gpu of await answeringGpus(readGpus)) {
      for (const process of gpu.processes ?? []) {
        if (process.memoryBytes === undefined) continue;
        const key = `${gpu.index}/${process.pid}`;
        byPid.set(key, {
          ...process,
          gpu,
          memoryBytes: process.memoryBytes + (byPid.get(key)?.memoryBytes ?? 0),
        });
      }
    }
    return { data: [...byPid.values()].sort(largestFirst).slice(0, MAX_PROCESS_SERIES) };
  };
}
