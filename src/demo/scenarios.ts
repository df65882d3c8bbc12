import type { CollectorName } from '../snapshot.js';
import { THERMAL_LIMIT_CELSIUS, type SimulatedGpu, type SimulatedNode } from './model.js';
import type { ScenarioName } from './scenario-names.js';

/** The GPU that faults strike. */
export const VICTIM = 3;
const REPEAT_SECONDS = 600;

interface Scenario {
  /** Those that are off by default and needed to see it. */
  collectors?: CollectorName[];
  apply(node: SimulatedNode, victim: SimulatedGpu): void;
}

/** Logs an Xid at the start and then every `everySeconds`, if that is finite. Returns how many there are. */
function logXids(node: SimulatedNode, gpu: SimulatedGpu, text: string, everySeconds = Infinity): number {
  const message = `NVRM: Xid (PCI:0000:${gpu.bus.toLowerCase()}:00): ${text}`;
  let count = 0;
  for (let ageSeconds = 0; ageSeconds <= node.ageSeconds; ageSeconds += everySeconds, count += 1) {
    node.kernelLog.push({ ageSeconds, message });
  }
  return count;
}

export const SCENARIOS: Record<ScenarioName, Scenario> = {
  healthy: { apply: () => undefined },
  'failed-unit': { apply: (node) => (node.unitFault = 'failed') },
  'crash-loop': { apply: (node) => (node.unitFault = 'crash-loop') },
  'hot-gpu': {
    apply(node, victim) {
      victim.celsius = THERMAL_LIMIT_CELSIUS + 3 + Math.round(Math.sin(node.ageSeconds / 20));
    },
  },
  'lost-gpu': {
    apply(node, victim) {
      victim.lost = true;
      logXids(node, victim, "79, pid='<unknown>', name=<unknown>, GPU has fallen off the bus.");
    },
  },
  'ecc-fault': {
    apply(node, victim) {
      victim.uncorrectableErrors = logXids(
        node,
        victim,
        '48, An uncorrectable double bit error was detected',
        60,
      );
    },
  },
  mig: { apply: (_node, victim) => (victim.mig = true) },
  'hung-driver': { apply: (node) => (node.driverHung = true) },
  xid: {
    apply(node, victim) {
      logXids(node, victim, '31, pid=4103, name=python3, Ch 00000008, MMU Fault', REPEAT_SECONDS);
      logXids(node, victim, '119, pid=4103, name=python3, Timeout waiting for RPC from GSP', REPEAT_SECONDS);
      const message = 'nvidia-nvswitch0: SXid (PCI:0000:c1:00.0): 12028, Non-fatal, Link 32 egress error';
      node.kernelLog.push({ ageSeconds: 0, message });
    },
  },
  'nvlink-down': {
    collectors: ['nvlink'],
    // The alert is for a link that Prometheus has seen up.
    apply: (node, victim) => (victim.linksDown = node.ageSeconds % REPEAT_SECONDS < 60 ? [] : [4, 5]),
  },
  'idle-gpu': {
    collectors: ['processes'],
    // A unit holds the victim, and a pod holds the last GPU.
    apply(node, victim) {
      for (const gpu of [victim, ...node.gpus.slice(-1)]) Object.assign(gpu, { load: 0, celsius: 31 });
    },
  },
  'full-disk': { apply: (node) => (node.diskUsed = 0.98) },
};
