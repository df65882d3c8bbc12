import { readFileSync } from 'node:fs';
import { afterEach, expect, it } from 'vitest';
import { suiteNeeding } from '../support/needs.js';
import { xmlOf } from '../support/outputs.js';
import { readYaml } from '../support/prometheus.js';
import { asUser, Sandbox, STAGE } from '../support/sandbox.js';
import { Scope } from '../support/scope.js';

const scope = new Scope();
afterEach(scope.close);

const ROOT = '/run/container';
const CONFIG_MAP = '/run/config-map';
const pod = readYaml('deploy/kubernetes/exporter/daemonset.yaml').spec.template.spec;
const [container] = pod.containers;

/** A root of its own that holds the host's /usr as its image, and nothing else but the manifest's mounts. */
function entryScript() {
  const sourceOf = (name) => pod.volumes.find((volume) => volume.name === name).hostPath?.path ?? CONFIG_MAP;
  const mounts = [
    ['/usr', '/usr'],
    [STAGE, STAGE],
    ...container.volumeMounts.map(({ name, mountPath }) => [sourceOf(name), mountPath]),
  ];
  return `set -e
    mkdir -p ${ROOT}; mount -t tmpfs -o mode=755 tmpfs ${ROOT}; cd ${ROOT}
    bind() { mkdir -p ".$(dirname $2)"; if [ -d $1 ]; then mkdir -p .$2; else touch .$2; fi; mount --bind $1 .$2; mount -o remount,bind,ro .$2; }
    ${mounts.map(([source, target]) => `bind ${source} ${target}`).join('\n')}
    for name in bin sbin lib lib64; do ln -s usr/$name $name; done
    mkdir proc dev old; touch dev/null; mount --bind /dev/null dev/null; mount -t proc proc proc
    pivot_root . old; umount -l /old; mount -o remount,ro /
    exec "$@"`;
}

suiteNeeding(['systemd'], 'confined as the DaemonSet declares, with no cluster', () => {
  it.each(['volatile', 'persistent'])(
    "reaches the host's systemd, processes and %s journal",
    async (storage) => {
      const sandbox = await Sandbox.boot(scope);
      sandbox.run('mkdir', '-p', '/var/log/journal');
      if (storage === 'persistent') sandbox.run('journalctl', '--flush');
      sandbox.grantJournalAccess();
      sandbox.startSleepers(['k3s']);
      await sandbox.logKernel('NVRM: Xid (PCI:0000:1a:00): 13, Graphics Exception');
      sandbox.write(`${CONFIG_MAP}/config.yml`, readFileSync('deploy/kubernetes/exporter/config.yml'));
      const nvidiaSmi = sandbox.replay(xmlOf([{ processes: [{ pid: sandbox.property('k3s', 'MainPID') }] }]));

      const { runAsUser, supplementalGroups } = pod.securityContext;
      const prefix = [
        'unshare',
        '--mount',
        'sh',
        '-c',
        entryScript(),
        'sh',
        ...asUser(runAsUser, supplementalGroups),
      ];
      const env = {
        ...Object.fromEntries(container.env.map(({ name, value }) => [name, value])),
        BIND_ADDRESS: '127.0.0.1',
      };
      const exporter = await sandbox.startExporter([`--nvidia-smi.path=${nvidiaSmi}`], { prefix, env });

      expect(await exporter.reasons()).toEqual([]);
      await expect
        .poll(async () => (await exporter.scrape()).by('xid', 'gpu_xid_events_total'))
        .toEqual({ 13: 1 });
      expect((await exporter.scrape()).by('unit', 'gpu_workload_processes')).toEqual({ 'k3s.service': 1 });
      expect((await exporter.json('/services/k3s/logs')).logs.join()).toContain('Started');

      // Root can see that its root is not PID 1's, which is what springs systemctl's chroot trap.
      const asRoot = prefix.slice(0, 6);
      expect(sandbox.attempt(...asRoot, 'systemctl', 'show', 'k3s')).toMatchObject({ status: 0, stdout: '' });
      expect(
        await (
          await sandbox.startExporter([`--nvidia-smi.path=${nvidiaSmi}`], { prefix: asRoot, env })
        ).reasons(),
      ).toEqual([]);
    },
  );
});
