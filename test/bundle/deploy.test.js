// Validated only: no Docker engine or cluster takes part.
import { existsSync, readFileSync } from 'node:fs';
import { PodMonitor, PrometheusRule } from '@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1';
import { DaemonSet } from 'kubernetes-models/apps/v1';
import { NetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1';
import { ConfigMap, Namespace } from 'kubernetes-models/v1';
import { describe, expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { generatedFiles } from '../../scripts/generated/index.js';
import { suiteNeeding } from '../support/needs.js';
import { run } from '../support/processes.js';
import { JOB, readYaml, shippedGroups } from '../support/prometheus.js';

describe('npm run generate', async () => {
  it.each(Object.entries(await generatedFiles()))('has been run for %s', (path, content) => {
    expect(readFileSync(path, 'utf8')).toBe(content);
  });
});

suiteNeeding(['docker-compose'], 'the compose files', () => {
  const services = (...overlay) =>
    parse(run('docker-compose', ['-f', 'docker-compose.yml', ...overlay, 'config'])).services;
  const hostMode = () => services('-f', 'deploy/compose/host.yml');

  it('pin their images, publish on loopback, and mount files that exist', () => {
    const all = [services(), hostMode()].flatMap(Object.values);
    for (const { image, ports } of all) {
      expect(image).toMatch(/:v?\d+\.\d+\.\d+$/);
      expect(ports).toEqual([expect.stringMatching(/^127\.0\.0\.1:/)]);
    }
    const mounted = all
      .flatMap(({ volumes = [] }) => volumes)
      .filter((volume) => String(volume).startsWith('/'));
    expect(mounted.length).toBeGreaterThan(0);
    expect(mounted.filter((volume) => !existsSync(volume.split(':')[0]))).toEqual([]);
  });

  it('scrape each demo node, or the host alone', () => {
    const targets = readYaml('deploy/prometheus/targets-demo.yml').flatMap((group) => group.targets);
    expect(services().exporter.command).toContain(`--nodes=${targets.length}`);
    const { exporter, prometheus } = hostMode();
    expect(prometheus.volumes.filter((volume) => volume.includes('targets'))).toEqual([
      expect.stringContaining('targets-host.yml'),
    ]);
    const hostPaths = readYaml(
      'deploy/kubernetes/exporter/daemonset.yaml',
    ).spec.template.spec.volumes.flatMap(({ hostPath }) => hostPath?.path ?? []);
    expect(
      exporter.volumes
        .filter((volume) => volume.read_only)
        .map(({ source }) => source)
        .sort(),
    ).toEqual(hostPaths.sort());
  });
});

suiteNeeding(['kubectl'], 'the Kubernetes manifests', () => {
  const MODELS = { ConfigMap, DaemonSet, Namespace, NetworkPolicy, PodMonitor, PrometheusRule };
  const build = () =>
    parseAllDocuments(run('kubectl', ['kustomize', 'deploy/kubernetes'])).map((document) => document.toJS());

  it('are valid by their schemas', () => {
    const objects = build();
    expect(new Set(objects.map(({ kind }) => kind))).toEqual(new Set(Object.keys(MODELS)));
    for (const object of objects) expect(() => new MODELS[object.kind](object).validate()).not.toThrow();
  });

  it('fit together, and claim no GPU', () => {
    const objects = build();
    const spec = (kind) => objects.find((object) => object.kind === kind).spec;
    const { metadata, spec: pod } = spec('DaemonSet').template;
    expect([spec('PodMonitor').selector.matchLabels, spec('NetworkPolicy').podSelector.matchLabels]).toEqual([
      metadata.labels,
      metadata.labels,
    ]);
    expect(metadata.labels[spec('PodMonitor').jobLabel]).toBe(JOB);
    expect(spec('PrometheusRule').groups).toEqual(shippedGroups());
    expect(objects.map((object) => object.metadata.name)).toContain(pod.volumes[0].configMap.name);
    expect(Object.keys(pod.containers[0].resources.limits)).toEqual(['cpu', 'memory']);
  });
});
