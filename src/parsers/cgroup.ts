/** Who a process belongs to. What does not apply, or is not known, is empty. */
export interface Owner {
  unit: string;
  containerId: string;
  podUid: string;
}

// The systemd driver writes the UID with underscores; a static pod has a plain hash.
const POD = /(?:^|[/-])pod([0-9a-f]{8}(?:[-_][0-9a-f]{4}){3}[-_][0-9a-f]{12}|[0-9a-f]{32})(?![0-9a-f])/;
const CONTAINER = /(?:^|[/:-])([0-9a-f]{64})(?=\.scope|\/|$)/;

function ownerOfPath(path: string): Owner {
  const pod = POD.exec(path);
  // The outermost unit is the one that the system manager knows. Names below it are chosen by its owner.
  const unit = path.split('/').find((part) => /\.(?:service|scope)$/.test(part)) ?? '';
  return {
    // A runtime's scope only repeats the container id.
    unit: CONTAINER.test(unit) ? '' : unit,
    containerId: CONTAINER.exec(path.slice(pod?.index ?? 0))?.[1] ?? '',
    podUid: pod?.[1]?.replaceAll('_', '-') ?? '',
  };
}

/** Reads /proc/PID/cgroup, of cgroup v1, v2 or both. */
export function parseCgroup(text: string): Owner {
  const hierarchies = [...text.matchAll(/^\d+:([^:\n]*):(.*)$/gm)].map(([, controllers, path = '']) => ({
    // On v1, only systemd's own hierarchy is sure to reach down to the unit.
    trackedBySystemd: controllers === '' || controllers === 'name=systemd',
    ...ownerOfPath(path),
  }));
  hierarchies.sort((a, b) => Number(b.trackedBySystemd) - Number(a.trackedBySystemd));
  const first = (key: keyof Owner) => hierarchies.find((owner) => owner[key] !== '')?.[key] ?? '';
  return { unit: first('unit'), containerId: first('containerId'), podUid: first('podUid') };
}
