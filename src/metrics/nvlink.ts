import type { CollectorData } from '../snapshot.js';
import { gauge, GPU_LABELS, gpuLabels, table } from './table.js';

export const nvlinkMetrics = table<CollectorData['nvlink'], CollectorData['nvlink'][number]>({
  title: 'NVLink',
  labelNames: [...GPU_LABELS, 'link'],
  subjects: (links) => links,
  labels: ({ gpu, link }) => ({ ...gpuLabels(gpu), link: String(link) }),
  rows: [
    gauge('gpu_nvlink_up', '1 if the link is active.', (link) => link.up),
    gauge(
      'gpu_nvlink_speed_bytes_per_second',
      'Speed of an active link, not its traffic.',
      (link) => link.bytesPerSecond,
    ),
  ],
});
