import { shared, within } from '../async.js';
import { kernelJournal, kernelJournalProbe } from '../commands/allowed.js';
import type { Runner } from '../commands/types.js';
import { asFailure, Failure } from '../failure.js';
import { parseKernelEntry } from '../parsers/journal.js';
import type { XidCount } from '../snapshot.js';
import type { Source } from './collector.js';
import type { GpuInventory } from './gpu-inventory.js';
import { journalFailure } from './journal-access.js';
import { XidTally } from './xid-tally.js';

/** A longer read carries on in the background, so that a storm never holds up a scrape. */
const PATIENCE_SECONDS = 0.5;

/** `gpusKnown` settles once the GPUs have been asked for, so that series start out with their GPU's labels. */
export function xidSource(
  runner: Runner,
  inventory: GpuInventory,
  gpusKnown: () => Promise<unknown>,
): Source<XidCount[]> {
  const tally = new XidTally();
  // Until the first read is complete, the counts since boot would be too low.
  let failure: Failure | undefined = new Failure('timeout', 'The kernel journal is still being read.');

  async function readOn(): Promise<Failure | undefined> {
    const startedFrom = tally.cursor;
    let entries = 0;
    const onLine = (line: string) => {
      const entry = parseKernelEntry(line);
      if (!entry) return;
      entries += 1;
      tally.add(entry);
    };
    try {
      const result = await runner.run(kernelJournal(startedFrom), { lane: 'collection', onLine });
      if (entries > 0 || result.exitCode !== 0) return journalFailure(result);
      return journalFailure(await runner.run(kernelJournalProbe(), { lane: 'collection' }));
    } catch (error) {
      const stopped = asFailure(error);
      // A backlog can outlast the command timeout. The cursor has moved, so the next read goes on from there.
      return stopped.code === 'timeout' && tally.cursor !== startedFrom ? failure : stopped;
    }
  }

  const catchUp = shared(async () => {
    failure = await readOn();
  });

  return async () => {
    await within<unknown>(PATIENCE_SECONDS, Promise.all([catchUp(), gpusKnown()]), () => undefined);
    if (failure) return { failure };
    const data = tally.list().map(({ address, ...total }) => {
      const gpu = total.device === 'gpu' ? inventory.atAddress(address) : undefined;
      return { ...total, gpu, pciBusId: gpu?.pciBusId ?? address };
    });
    return { data };
  };
}
