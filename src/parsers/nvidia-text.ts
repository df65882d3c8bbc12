// What nvidia-smi prints other than XML.
import { canonicalPciAddress, PCI_ADDRESS } from './pci.js';

export interface LostGpu {
  address: string;
  /** Only newer drivers print it. */
  index: number | undefined;
}

const LOST = new RegExp(
  String.raw`Unable to determine the device handle for GPU ?(?:(\d{1,4}): )?(${PCI_ADDRESS})`,
  'gi',
);

export const mentionsLostGpu = (text: string): boolean => /Unable to determine the device handle/i.test(text);

export function parseLostGpus(text: string): LostGpu[] {
  const lost = new Map<string, LostGpu>();
  for (const [, index, spelling = ''] of text.matchAll(LOST)) {
    const address = canonicalPciAddress(spelling);
    lost.set(address, { address, index: index === undefined ? lost.get(address)?.index : Number(index) });
  }
  return [...lost.values()];
}

export interface ListedGpu {
  index: number;
  uuid: string;
}

function parseGpuLine(line: string): ListedGpu | undefined {
  const match = /^GPU (\d{1,4}): .*\(UUID: ([^()]*)\)/.exec(line);
  return match ? { index: Number(match[1]), uuid: match[2]?.startsWith('GPU-') ? match[2] : '' } : undefined;
}

/** Reads `nvidia-smi -L`. */
export const parseGpuList = (text: string): ListedGpu[] =>
  text.split('\n').flatMap((line) => parseGpuLine(line) ?? []);

export interface Nvlink {
  link: number;
  up: boolean;
  bytesPerSecond: number | undefined;
}

export interface GpuNvlinks extends ListedGpu {
  links: Nvlink[];
  /** nvidia-smi said that every link is inactive, without listing them. */
  allInactive: boolean;
}

/** Reads `nvidia-smi nvlink -s`. A link in a state that is neither a speed nor inactive is left out. */
export function parseNvlinkStatus(text: string): GpuNvlinks[] {
  const gpus: GpuNvlinks[] = [];
  let current: GpuNvlinks | undefined;
  for (const line of text.split('\n')) {
    const gpu = parseGpuLine(line);
    if (gpu) gpus.push((current = { ...gpu, links: [], allInactive: false }));
    else if (mentionsLostGpu(line)) current = undefined;
    if (!current) continue;

    const [, link, speed, inactive] =
      /Link (\d{1,4}): (?:(\d{1,9}(?:\.\d+)?) GB\/s|(<inactive>))/i.exec(line) ?? [];
    if (link !== undefined) {
      const bytesPerSecond = inactive ? undefined : Math.round(Number(speed) * 1e9);
      current.links.push({ link: Number(link), up: Boolean(bytesPerSecond), bytesPerSecond });
    } else if (/all links are inactive/i.test(line)) current.allInactive = true;
  }
  return gpus;
}
