// The spelling of a link that is down is synthetic: no real sample was at hand.
import { expect, it } from 'vitest';
import { appOn, scriptedMachine } from '../support/in-process.js';
import { xmlOf } from '../support/outputs.js';

async function node() {
  let answer;
  const machine = scriptedMachine({
    'nvidia-smi': ([first]) => (first === 'nvlink' ? answer : xmlOf([0, 1])),
  });
  const { scrape } = await appOn(machine, { 'collector.nvlink': true });
  return (body, exitCode = 0) => {
    answer = { stdout: `GPU 1: Test GPU (UUID: GPU-1)\n${body}\n`, exitCode };
    return scrape();
  };
}

it('follows links from up to down, also when nvidia-smi stops listing them', async () => {
  const scrape = await node();
  const first = await scrape('\t Link 0: 26.562 GB/s\n\t Link 1: <inactive>');
  expect(first.by('link', 'gpu_nvlink_up', { gpu: 1, uuid: 'GPU-1' })).toEqual({ 0: 1, 1: 0 });
  expect(first.by('link', 'gpu_nvlink_speed_bytes_per_second')).toEqual({ 0: 26_562_000_000 });
  const later = await scrape('NVML: Unable to retrieve NVLink information as all links are inActive');
  expect(later.by('link', 'gpu_nvlink_up')).toEqual({ 0: 0, 1: 0 });
});

it.each([
  'Device does not have or support Nvlink',
  'Nvlink queries are not supported for Devices in MIG mode',
  '',
])('takes "%s" as no links and no failure', async (body) => {
  const page = await (await node())(body);
  expect([page.all('gpu_nvlink_up'), page.value('collector_success', { collector: 'nvlink' })]).toEqual([
    [],
    1,
  ]);
});

it('fails without harming the other collectors', async () => {
  const page = await (await node())('Oops', 255);
  expect(page.by('collector', 'collector_success')).toEqual({
    systemd: 1,
    gpu: 1,
    workloads: 1,
    host: 1,
    nvlink: 0,
  });
  expect(page.value('command_exit_code', { command: 'nvidia-smi' })).toBe(0);
});
