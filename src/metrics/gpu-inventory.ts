import type { GpuState } from '../snapshot.js';
import { gauge, gpuLabels, table, WHOLE, type Sample } from './table.js';

const up = ({ gpus, missing }: GpuState): Sample[] => [
  ...gpus.map((gpu): Sample => [gpuLabels(gpu), 1]),
  ...missing.map((gpu): Sample => [gpuLabels(gpu), 0]),
];

const info = ({ gpus, driverVersion, cudaVersion }: GpuState): Sample[] =>
  gpus.map((gpu) => [
    {
      ...gpuLabels(gpu),
      name: gpu.name,
      architecture: gpu.architecture,
      pci_bus_id: gpu.pciBusId,
      driver_version: driverVersion,
      cuda_version: cudaVersion,
      vbios_version: gpu.vbiosVersion,
    },
    1,
  ]);

export const gpuInventoryMetrics = table<GpuState, GpuState>({
  ...WHOLE,
  title: 'GPU inventory',
  rows: [
    gauge('gpus', 'GPUs that answer now.', (state) => state.gpus.length),
    gauge(
      'gpus_expected',
      'GPUs expected: as configured, else the most seen since start.',
      (state) => state.expected,
    ),
    gauge('gpu_up{gpu,uuid}', '1 if the GPU answers; 0 if it is known and no longer does.', up),
    gauge(
      'gpu_info{gpu,uuid,name,architecture,pci_bus_id,driver_version,cuda_version,vbios_version}',
      'Always 1.',
      info,
    ),
  ],
});
