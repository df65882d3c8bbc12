import { nvlinkStatus } from '../commands/allowed.js';
import type { Runner } from '../commands/types.js';
import { parseNvlinkStatus } from '../parsers/nvidia-text.js';
import type { CollectorData } from '../snapshot.js';
import type { Source } from './collector.js';
import type { GpuInventory } from './gpu-inventory.js';
import { explainNvidiaSmi } from './nvidia-smi-causes.js';

const NOT_APPLICABLE =
  /does not have or support Nvlink|not supported for Devices in MIG mode|all links are inactive/i;

export function nvlinkSource(runner: Runner, inventory: GpuInventory): Source<CollectorData['nvlink']> {
  // When the last link goes down, nvidia-smi stops listing them.
  const linksSeen = new Map<number, number[]>();

  return async () => {
    const result = await runner.run(nvlinkStatus(), { lane: 'collection' });
    const data = parseNvlinkStatus(result.stdout).flatMap(({ links, allInactive, ...listed }) => {
      const gpu = inventory.withUuid(listed.uuid) ?? listed;
      if (links.length > 0)
        linksSeen.set(
          gpu.index,
          links.map(({ link }) => link),
        );
      const down = allInactive && links.length === 0 ? (linksSeen.get(gpu.index) ?? []) : [];
      return [...links, ...down.map((link) => ({ link, up: false, bytesPerSecond: undefined }))].map(
        (link) => ({
          ...link,
          gpu,
        }),
      );
    });
    const failed = result.exitCode !== 0 && !NOT_APPLICABLE.test(result.stdout + result.stderr);
    return { data, failure: failed ? explainNvidiaSmi(result, result.stdout) : undefined };
  };
}
