// journalctl is a stand-in here, since journald drops most of a storm that is fed to it at once.
import { afterEach, expect, it } from 'vitest';
import { FakeTools } from '../support/fake-tools.js';
import { startExporter } from '../support/program.js';
import { Scope } from '../support/scope.js';

const scope = new Scope();
afterEach(scope.close);

const XID = { collector: 'xid' };
const entries = (count) =>
  Array.from({ length: count }, (_, i) => {
    const MESSAGE = `NVRM: Xid (PCI:0000:1a:00): 13, pid=${i}, name=python3, ${'Graphics Exception '.repeat(8)}`;
    return `${JSON.stringify({ __CURSOR: `i=${i + 1}`, __REALTIME_TIMESTAMP: '1772524800000000', MESSAGE })}\n`;
  }).join('');
const FROM_CURSOR =
  'from=1; for a; do case $a in --cursor=i=*) from=${a##*=};; esac; done; tail -n +$from journal';

async function setUp(script, count, args) {
  const tools = new FakeTools(scope);
  tools.file('journal', entries(count));
  tools.script('journalctl', script);
  // Far less heap than the storm's 28 MB of text would take if it were kept.
  const env = { ...tools.env, NODE_OPTIONS: '--max-old-space-size=40' };
  const exporter = await startExporter(scope, ['--collector.xid', ...args], { env });
  return { tools, exporter, counted: async () => (await exporter.scrape()).value('gpu_xid_events_total') };
}

it('counts 100,000 events exactly once, and answers scrapes while it reads', async () => {
  const { tools, exporter, counted } = await setUp(
    `${FROM_CURSOR}; while [ ! -e go ]; do sleep 0.05; done`,
    100_000,
    ['--command.timeout=10m'],
  );
  const during = await exporter.scrape();
  expect([
    during.value('gpus'),
    during.value('collector_success', XID),
    during.all('gpu_xid_events_total'),
  ]).toEqual([2, 0, []]);
  tools.file('go', '');
  await expect.poll(counted).toBe(100_000);
  expect(await counted()).toBe(100_000);
});

it('goes on from its cursor when a backlog outlasts the timeout', async () => {
  const { counted } = await setUp(`${FROM_CURSOR} | head -n 40; [ $from -gt 60 ] || sleep 60`, 100, [
    '--command.timeout=1s',
  ]);
  await expect.poll(counted).toBe(100);
});

it('fails, rather than repeat old counts, when journalctl hangs', async () => {
  const { tools, exporter, counted } = await setUp(FROM_CURSOR, 3, ['--command.timeout=1s']);
  await expect.poll(counted).toBe(3);
  tools.script('journalctl', 'sleep 60');
  await expect.poll(counted).toBeUndefined();
  expect((await exporter.scrape()).value('collector_success', XID)).toBe(0);
});
