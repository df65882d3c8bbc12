import { afterEach, expect, it } from 'vitest';
import { suiteNeeding } from '../support/needs.js';
import { busOf, xmlOf } from '../support/outputs.js';
import { Sandbox } from '../support/sandbox.js';
import { Scope } from '../support/scope.js';

const scope = new Scope();
afterEach(scope.close);

suiteNeeding(['systemd'], 'causes, on a real systemd and kernel journal', () => {
  it('traces real processes to their units and scopes', async () => {
    const sandbox = await Sandbox.boot(scope);
    const container = 'ab12'.repeat(16);
    sandbox.startSleepers(['ollama', 'vllm@llama']);
    sandbox.run(
      'sh',
      '-c',
      `systemd-run --scope --unit=docker-${container} sh -c 'echo $$ > /run/pid; exec sleep infinity' >/dev/null 2>&1 & until [ -s /run/pid ]; do sleep 0.05; done`,
    );
    const pids = [
      sandbox.property('ollama', 'MainPID'),
      sandbox.property('vllm@llama', 'MainPID'),
      sandbox.run('cat', '/run/pid'),
      4_000_000,
    ];
    const processes = pids.map((pid, i) => ({ pid, memory: `${4 - i} MiB` }));
    const exporter = await sandbox.startExporter([
      `--nvidia-smi.path=${sandbox.replay(xmlOf([{ processes }]))}`,
    ]);
    expect(
      (await exporter.scrape())
        .all('gpu_workload_mem_bytes')
        .map(({ labels, value }) => [labels.unit, labels.container_id, value / 2 ** 20]),
    ).toEqual([
      ['ollama.service', '', 4],
      ['vllm@llama.service', '', 3],
      ['', container, 2],
      ['', '', 1],
    ]);
  });

  it('counts each Xid once, from before its start, across rotation and without nvidia-smi', async () => {
    const sandbox = await Sandbox.boot(scope);
    const log = (text) => sandbox.logKernel(`NVRM: Xid (PCI:0000:2a:00): ${text}`);
    await log('31, pid=1, name=a\\xff\\x1b, MMU Fault');
    await log('31, pid=2, name=b, MMU Fault');
    const exporter = await sandbox.startExporter([
      '--collector.xid',
      `--nvidia-smi.path=${sandbox.replay(xmlOf([0, 1]))}`,
    ]);
    const counts = async () =>
      (await exporter.scrape()).by('xid', 'gpu_xid_events_total', {
        gpu: 1,
        uuid: 'GPU-1',
        pci_bus_id: busOf(1),
      });
    await expect.poll(counts).toEqual({ 31: 2 });
    expect(await counts()).toEqual({ 31: 2 });

    sandbox.replay('');
    sandbox.run('journalctl', '--rotate');
    sandbox.run('sh', '-c', 'rm /run/log/journal/*/system@*');
    await log("79, pid='<unknown>', name=<unknown>, GPU has fallen off the bus.");
    await sandbox.logKernel('NVRM: GPU 0000:2a:00.0: GPU has fallen off the bus.');
    await log('31, pid=3, name=c, MMU Fault');
    await expect.poll(counts).toEqual({ 31: 3, 79: 1 });
    const page = await exporter.scrape();
    expect(page.by('collector', 'collector_success')).toMatchObject({ gpu: 0, xid: 1 });
    const newest = JSON.parse(sandbox.run('journalctl', '-k', '-n1', '-o', 'json'));
    expect(page.value('gpu_xid_last_timestamp_seconds', { xid: 31 })).toBe(newest.__REALTIME_TIMESTAMP / 1e6);
  });
});
