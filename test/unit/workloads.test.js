import { expect, it } from 'vitest';
import { parseCgroup } from '../../src/parsers/cgroup.js';
import { appOn, scriptedMachine } from '../support/in-process.js';
import { xmlOf } from '../support/outputs.js';

const ID = 'ab12'.repeat(16);
const UID = '6f1c2a90-3b7e-4d55-9c41-0a8e5d7b2f13';
const POD = UID.replaceAll('-', '_');
const MIB = 2 ** 20;

it.each([
  ['a service', '0::/system.slice/ollama.service', 'ollama.service', '', ''],
  [
    'an instance',
    '0::/system.slice/system-vllm.slice/vllm@llama.service/worker',
    'vllm@llama.service',
    '',
    '',
  ],
  ['a login', '0::/user.slice/user-1000.slice/session-4.scope', 'session-4.scope', '', ''],
  [
    'a user unit named like a system one',
    '0::/user.slice/user-1000.slice/user@1000.service/app.slice/k3s.service',
    'user@1000.service',
    '',
    '',
  ],
  [
    'cgroup v1',
    '5:cpu,cpuacct:/\n4:memory:/system.slice\n1:name=systemd:/system.slice/a.service\n0::/',
    'a.service',
    '',
    '',
  ],
  ['Docker', `0::/system.slice/docker-${ID}.scope`, '', ID, ''],
  ['Docker with cgroupfs', `4:memory:/docker/${ID}\n1:name=systemd:/docker/${ID}`, '', ID, ''],
  ['Podman', `0::/machine.slice/libpod-${ID}.scope/container`, '', ID, ''],
  ['Podman under a unit', `0::/system.slice/llm.service/libpod-payload-${ID}`, 'llm.service', ID, ''],
  [
    'containerd',
    `0::/kubepods.slice/kubepods-burstable.slice/kubepods-burstable-pod${POD}.slice/cri-containerd-${ID}.scope`,
    '',
    ID,
    UID,
  ],
  ['CRI-O', `0::/kubepods.slice/kubepods-pod${POD}.slice/crio-${ID}.scope`, '', ID, UID],
  ['k3s with cgroupfs', `0::/kubepods/besteffort/pod${UID}/${ID}`, '', ID, UID],
  [
    'k3s with mixed drivers',
    `0::/system.slice/k3s.service/kubepods-pod${POD}.slice:cri-containerd:${ID}`,
    'k3s.service',
    ID,
    UID,
  ],
  ['a pod seen from another pod', `0::/../../pod${UID}/${ID}`, '', ID, UID],
  ['a cluster inside a container', `0::/docker/${'0'.repeat(64)}/kubepods/pod${UID}/${ID}`, '', ID, UID],
  ['nothing', '', '', '', ''],
])('finds the owner of %s', (_, text, unit, containerId, podUid) => {
  expect(parseCgroup(`${text}\n`)).toEqual({ unit, containerId, podUid });
});

async function scrape(processes, unitOf) {
  const cgroups = Object.fromEntries(
    processes.map(({ pid }) => [pid, unitOf(pid) && `0::/system.slice/${unitOf(pid)}\n`]),
  );
  const machine = scriptedMachine({ 'nvidia-smi': () => xmlOf([{ processes }]) }, cgroups);
  return (await appOn(machine, { 'collector.processes': true })).scrape();
}

it('sums per owner, and counts unseen processes under empty labels', async () => {
  const processes = [{ pid: 1 }, { pid: 2 }, { pid: 2 }, { pid: 3, memory: 'N/A' }, { pid: 4 }];
  const page = await scrape(processes, (pid) => ({ 1: 'a.service', 2: 'a.service', 3: 'b.service' })[pid]);
  expect(page.by('unit', 'gpu_workload_processes')).toEqual({ 'a.service': 2, 'b.service': 1, '': 1 });
  expect(page.by('unit', 'gpu_workload_mem_bytes')).toEqual({ 'a.service': 300 * MIB, '': 100 * MIB });
  expect(page.by('pid', 'gpu_process_mem_bytes')).toEqual({ 1: 100 * MIB, 2: 200 * MIB, 4: 100 * MIB });
});

it('caps owners without losing memory, and keeps the largest processes', async () => {
  const processes = Array.from({ length: 500 }, (_, i) => ({ pid: i + 1, memory: `${i + 1} MiB` }));
  const page = await scrape(processes, (pid) => `job-${pid}.service`);
  const owners = page.all('gpu_workload_mem_bytes');
  expect(owners).toHaveLength(32);
  expect(owners.reduce((sum, { value }) => sum + value, 0)).toBe(((500 * 501) / 2) * MIB);
  expect(page.value('gpu_workload_processes', { unit: 'other' })).toBe(469);
  expect(Object.keys(page.by('pid', 'gpu_process_mem_bytes'))).toEqual(
    processes.slice(300).map(({ pid }) => String(pid)),
  );
});
