import type { Logger } from 'pino';
import { GatedRunner } from '../commands/runner.js';
import type { Runner } from '../commands/types.js';
import type { Settings } from '../config/settings.js';
import type { CollectorData, CollectorName, Snapshot } from '../snapshot.js';
import { Collector } from './collector.js';
import { GpuInventory } from './gpu-inventory.js';
import { gpuSource } from './gpu.js';
import type { Machine } from './machine.js';
import { nvlinkSource } from './nvlink.js';
import { readUnits } from './systemd.js';
import { UnitNames } from './unit-names.js';
import { processesSource, workloadsSource } from './workloads.js';
import { xidSource } from './xid.js';

/** Lets a probe that is waiting for the port go first: the first collection is slow, since its code is cold. */
const FIRST_CHECK_MILLISECONDS = 200;

type Collectors = { [Name in CollectorName]: Collector<CollectorData[Name]> };

function createCollectors(
  settings: Settings,
  { machine, runner, unitNames }: Monitor,
  log: Logger,
): Collectors {
  const inventory = new GpuInventory();
  const gpu = new Collector('gpu', gpuSource(runner, inventory, settings.expectedGpus), log);
  let firstGpuRun: Promise<unknown> | undefined;
  const gpusKnown = () =>
    (firstGpuRun ??= settings.collectors.includes('gpu') ? gpu.run() : Promise.resolve());
  const readAllUnits = async () => {
    const data = await readUnits(runner, settings.units, 'collection');
    unitNames.learn(data);
    return { data };
  };
  return {
    systemd: new Collector('systemd', readAllUnits, log),
    gpu,
    workloads: new Collector('workloads', workloadsSource(gpu.run, machine.readCgroup), log),
    processes: new Collector('processes', processesSource(gpu.run), log),
    xid: new Collector('xid', xidSource(runner, inventory, gpusKnown), log),
    nvlink: new Collector('nvlink', nvlinkSource(runner, inventory), log),
    host: new Collector('host', async () => ({ data: await machine.readHost() }), log),
  };
}

export interface SnapshotRequest {
  patienceSeconds?: number | undefined;
  only?: CollectorName[];
  /** Lets work on one collector's data overlap the wait for the others. */
  onData?: (name: CollectorName, data: CollectorData[CollectorName]) => Promise<unknown>;
}

/** Runs the enabled collectors side by side, on demand or in the background. */
export class Monitor {
  readonly runner: Runner;
  readonly unitNames: UnitNames;
  /** How long a caller with no deadline of its own waits: just past the command timeout. */
  readonly patienceSeconds: number;
  private readonly collectors: Collectors;
  private backgroundRuns: NodeJS.Timeout | undefined;
  private firstCheck: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: Settings,
    readonly machine: Machine,
    log: Logger,
  ) {
    this.runner = new GatedRunner(machine.launch, settings.commandTimeout);
    this.unitNames = new UnitNames(this.runner);
    this.patienceSeconds = settings.commandTimeout + 0.5;
    this.collectors = createCollectors(settings, this, log);
  }

  start(): void {
    const { collectors, collectInterval } = this.settings;
    const enabled = collectors.map((name) => this.collectors[name]);
    if (collectInterval > 0) {
      const runAll = () => enabled.forEach((collector) => void collector.run());
      runAll();
      this.backgroundRuns = setInterval(runAll, collectInterval * 1000);
    } else {
      // So that the log says what is missing even if nobody scrapes.
      const runUntried = () => enabled.forEach((collector) => collector.hasRun || void collector.run());
      this.firstCheck = setTimeout(runUntried, FIRST_CHECK_MILLISECONDS);
    }
  }

  async snapshot({
    patienceSeconds = this.patienceSeconds,
    only,
    onData,
  }: SnapshotRequest = {}): Promise<Snapshot> {
    const { collectors, collectInterval, commandTimeout } = this.settings;
    // A run may wait one timeout for its turn and take another.
    const maxAgeSeconds = collectInterval + 2 * commandTimeout;
    const read = async (name: CollectorName) => {
      const collector = this.collectors[name];
      const result = await (this.backgroundRuns
        ? collector.recent(maxAgeSeconds, patienceSeconds)
        : collector.fresh(patienceSeconds));
      if (result.data) await onData?.(name, result.data);
      return [name, result] as const;
    };
    return Object.fromEntries(
      await Promise.all(collectors.filter((name) => only?.includes(name) ?? true).map(read)),
    );
  }

  async stop(): Promise<void> {
    clearInterval(this.backgroundRuns);
    clearTimeout(this.firstCheck);
    await this.runner.close();
  }
}
