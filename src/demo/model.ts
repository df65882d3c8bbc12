// The state of a simulated node at one moment. Scenarios change it, and the printers turn it into tool output.

export const GPU_COUNT = 8;
export const GPU_MEMORY_MIB = 81_559;
export const THERMAL_LIMIT_CELSIUS = 87;

export interface SimulatedProcess {
  pid: number;
  name: string;
  memoryMib: number;
}

export interface SimulatedGpu {
  index: number;
  /** Two hex digits. */
  bus: string;
  uuid: string;
  load: number;
  celsius: number;
  processes: SimulatedProcess[];
  lost: boolean;
  mig: boolean;
  uncorrectableErrors: number;
  linksDown: number[];
}

export interface SimulatedNode {
  /** Unix time of the start of the demo. */
  startedAt: number;
  ageSeconds: number;
  gpus: SimulatedGpu[];
  /** What ails the node's main unit. */
  unitFault: 'failed' | 'crash-loop' | undefined;
  driverHung: boolean;
  diskUsed: number;
  kernelLog: { ageSeconds: number; message: string }[];
}

const SERVER_PID = 4100;
const TRAINER_PID = 5200;
const BUSES = ['18', '2A', '3A', '5D', '9A', 'AB', 'BA', 'DB'];

export function cgroupOf(pid: number): string {
  if (pid < TRAINER_PID) return '0::/system.slice/system-vllm.slice/vllm@llama.service\n';
  const pod = 'kubepods-pod6f1c2a90_3b7e_4d55_9c41_0a8e5d7b2f13.slice';
  return `0::/kubepods.slice/${pod}/cri-containerd-${'3fa94c1e'.repeat(8)}.scope\n`;
}

function healthyGpu(nodeNumber: number, index: number, ageSeconds: number): SimulatedGpu {
  const phase = nodeNumber * 0.7 + index * 1.3;
  const load = 0.68 + 0.22 * Math.sin(ageSeconds / 45 + phase) + 0.08 * Math.sin(ageSeconds / 4 + 2 * phase);
  const process =
    index < GPU_COUNT / 2
      ? { pid: SERVER_PID + index, name: 'VLLM::Worker', memoryMib: 72_400 }
      : { pid: TRAINER_PID + index, name: '/usr/bin/python3', memoryMib: 30_000 + Math.round(load * 30_000) };
  return {
    index,
    bus: BUSES[index] ?? '00',
    uuid: `GPU-de300000-0000-4000-8000-${String(nodeNumber * 100 + index).padStart(12, '0')}`,
    load,
    celsius: Math.round(34 + load * 34),
    processes: [process],
    lost: false,
    mig: false,
    uncorrectableErrors: 0,
    linksDown: [],
  };
}

export const healthyNode = (nodeNumber: number, startedAt: number, ageSeconds: number): SimulatedNode => ({
  startedAt,
  ageSeconds,
  gpus: Array.from({ length: GPU_COUNT }, (_, index) => healthyGpu(nodeNumber, index, ageSeconds)),
  unitFault: undefined,
  driverHung: false,
  diskUsed: 0.41,
  kernelLog: [{ ageSeconds: -3600, message: 'NVRM: loading NVIDIA UNIX Open Kernel Module (simulated)' }],
});
