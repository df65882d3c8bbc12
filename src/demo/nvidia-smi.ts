import { busId, GPU_NAME, POWER_LIMIT_WATTS, printGpuXml, usedMib, watts } from './gpu-xml.js';
import { GPU_MEMORY_MIB, type SimulatedGpu, type SimulatedNode } from './model.js';

export interface Printed {
  stdout: string;
  exitCode: number;
}

const DRIVER_VERSION = '580.0.0';
const LINKS_PER_GPU = 18;

const lostLine = (gpu: SimulatedGpu) =>
  `Unable to determine the device handle for GPU 0000:${gpu.bus}:00.0: Unknown Error\n`;

const listLine = (gpu: SimulatedGpu) => `GPU ${gpu.index}: ${GPU_NAME} (UUID: ${gpu.uuid})\n`;

function linkLines(gpu: SimulatedGpu): string {
  if (gpu.mig) return 'Nvlink queries are not supported for Devices in MIG mode\n';
  const state = (link: number) => (gpu.linksDown.includes(link) ? '<inactive>' : '26.562 GB/s');
  return Array.from({ length: LINKS_PER_GPU }, (_, link) => `\t Link ${link}: ${state(link)}\n`).join('');
}

export const printXml = (gpus: SimulatedGpu[], attached: number, ageSeconds: number): string =>
  [
    '<?xml version="1.0" ?>\n<!DOCTYPE nvidia_smi_log SYSTEM "nvsmi_device_v13.dtd">\n<nvidia_smi_log>\n',
    `\t<driver_version>${DRIVER_VERSION}</driver_version>\n\t<cuda_version>13.0</cuda_version>\n`,
    `\t<attached_gpus>${attached}</attached_gpus>\n`,
    ...gpus.map((gpu) => printGpuXml(gpu, ageSeconds)),
    '</nvidia_smi_log>\n',
  ].join('');

function printText(gpus: SimulatedGpu[], detail: boolean): string {
  const rows = gpus.map((gpu) => {
    const fields = {
      'Product Name': GPU_NAME,
      'GPU Current Temp': `${gpu.celsius} C`,
      'Power Draw': `${Math.round(watts(gpu))}W / ${POWER_LIMIT_WATTS}W`,
      'FB Memory Usage': `${usedMib(gpu)}MiB / ${GPU_MEMORY_MIB}MiB`,
      Utilization: `${Math.round(gpu.load * 100)}%`,
    };
    if (!detail) return `| ${gpu.index} | ${Object.values(fields).join(' | ')} |\n`;
    const lines = Object.entries(fields).map(([name, value]) => `    ${name.padEnd(38)}: ${value}\n`);
    return `GPU ${busId(gpu)}\n${lines.join('')}`;
  });
  return `NVIDIA-SMI ${DRIVER_VERSION} (simulated)\n${rows.join('')}`;
}

export function nvidiaSmi({ gpus, ageSeconds }: SimulatedNode, args: string[]): Printed {
  const indexes = args.includes('-i') ? args[args.indexOf('-i') + 1]?.split(',').map(Number) : undefined;
  const chosen = gpus.filter(({ index }) => indexes?.includes(index) ?? true);
  if (chosen.length === 0) return { stdout: 'No devices were found\n', exitCode: 6 };

  const lost = chosen.find((gpu) => gpu.lost);
  const exitCode = lost ? 15 : 0;
  if (args[0] === '-L' || args[0] === 'nvlink') {
    const describe = (gpu: SimulatedGpu) => listLine(gpu) + (args[0] === 'nvlink' ? linkLines(gpu) : '');
    return { stdout: chosen.map((gpu) => (gpu.lost ? lostLine(gpu) : describe(gpu))).join(''), exitCode };
  }
  if (lost) return { stdout: lostLine(lost), exitCode };
  const stdout = args.includes('-x')
    ? printXml(chosen, gpus.length, ageSeconds)
    : printText(chosen, args.includes('-q'));
  return { stdout, exitCode };
}
