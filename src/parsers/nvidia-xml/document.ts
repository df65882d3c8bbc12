import { isValue, labelText } from './element.js';
import { readGpu } from './gpu.js';
import { MAX_NAME_LENGTH, withNamesEscaped } from './processes.js';
import type { GpuReading } from './types.js';

export interface GpuReport {
  driverVersion: string;
  cudaVersion: string;
  gpus: GpuReading[];
}

export type ParsedOutput = {
  /** What nvidia-smi itself printed around the XML: warnings and errors. */
  messages: string;
} & ({ report: GpuReport } | { report: undefined; problem: 'no_xml' | 'cut_off' | 'malformed' });

const ROOT_CLOSE = '</nvidia_smi_log>';
const NAME_CLOSE = '</process_name>';
/** Never across the end of a process name, or one name could comment out the GPUs up to the next. */
const COMMENT = /<!--(?:(?!<!--|process_name>)[^]){0,4096}?-->/g;

function headerField(header: string, ...names: string[]): string {
  const values = names.map((name) => new RegExp(`<${name}>([^<[]*)`).exec(header)?.[1]?.trim() ?? '');
  return labelText(values.find(isValue) ?? '');
}

/**
 * Splits at each `<gpu>` tag that nvidia-smi printed itself. A process name with newlines can imitate one
 * exactly, but then the name's real closing tag follows sooner than any name can in a real block.
 */
function splitBlocks(body: string, attachedGpus: number): string[] {
  const starts = Array.from(body.matchAll(/<gpu[ >]/g), ({ index }) => index);
  const candidates = starts.map((start, i) => {
    const text = body.slice(start, starts[i + 1]);
    const nameAt = text.indexOf('process_name>');
    return { text, hasName: nameAt !== -1, untilName: nameAt === -1 ? text.length : nameAt };
  });
  // In an abridged document real blocks are as short as a name, and only their count gives an imitation away.
  const isAbridged = (candidates[0]?.untilName ?? 0) <= MAX_NAME_LENGTH;
  let suspects = isAbridged ? candidates.length - attachedGpus : Infinity;
  candidates.reduceRight((later, block) => (block.untilName += block.hasName ? 0 : later), Infinity);

  const blocks: string[] = [];
  let followsName = false;
  for (const { text, hasName, untilName } of candidates) {
    const isImitation: boolean = followsName && untilName <= MAX_NAME_LENGTH && suspects-- > 0;
    blocks.push(isImitation ? `${blocks.pop() ?? ''}${text}` : text);
    followsName = isImitation || hasName;
  }
  return blocks;
}

/** Text that no process name can reach: what follows the last one. */
const afterNames = (block: string) => block.slice(block.lastIndexOf(NAME_CLOSE) + 1);

function textAfterBlock(block: string): string {
  const tail = afterNames(block);
  const end = tail.lastIndexOf('</gpu>');
  return end === -1 ? '' : tail.slice(end + '</gpu>'.length);
}

/** Reads the output of `nvidia-smi -q -x`, from any driver. Never throws. */
export function parseNvidiaXml(output: string): ParsedOutput {
  const start = output.search(/<nvidia_smi_log[\s>]/);
  if (start === -1) return { report: undefined, problem: 'no_xml', messages: output };

  const xml = withNamesEscaped(output.slice(start)).replace(COMMENT, '');
  const firstGpu = xml.search(/<gpu[ >]/);
  const header = firstGpu === -1 ? xml : xml.slice(0, firstGpu);
  const opening = output.slice(0, start) + header;
  const end = xml.lastIndexOf(ROOT_CLOSE);
  if (end < Math.max(0, firstGpu, xml.lastIndexOf(NAME_CLOSE))) {
    return { report: undefined, problem: 'cut_off', messages: `${opening}\n${afterNames(xml)}` };
  }

  const attachedGpus = Number(headerField(header, 'attached_gpus') || Infinity);
  const blocks = firstGpu === -1 ? [] : splitBlocks(xml.slice(firstGpu, end), attachedGpus);
  const messages = [opening, ...blocks.map(textAfterBlock), xml.slice(end + ROOT_CLOSE.length)].join('\n');
  const gpus = blocks.flatMap((block) => readGpu(block) ?? []);
  // Skipping a block would give each later GPU its neighbour's index.
  if (gpus.length < blocks.length) return { report: undefined, problem: 'malformed', messages };
  return {
    messages,
    report: {
      driverVersion: headerField(header, 'kmd_version', 'driver_version'),
      cudaVersion: headerField(header, 'cuda_umd_version', 'cuda_version'),
      gpus,
    },
  };
}
