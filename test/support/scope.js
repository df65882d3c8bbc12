import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Owns what a test or benchmark starts, and ends it in reverse order. */
export class Scope {
  #cleanUps = [];

  defer(cleanUp) {
    this.#cleanUps.push(cleanUp);
  }

  folder() {
    const path = mkdtempSync(join(tmpdir(), 'gpunode-'));
    chmodSync(path, 0o755);
    this.defer(() => rmSync(path, { recursive: true, force: true }));
    return path;
  }

  file(name, content, mode = 0o644) {
    const path = join(this.folder(), name);
    writeFileSync(path, content, { mode });
    return path;
  }

  close = async () => {
    while (this.#cleanUps.length > 0) await this.#cleanUps.pop()();
  };
}

export async function scoped(work) {
  const scope = new Scope();
  try {
    return await work(scope);
  } finally {
    await scope.close();
  }
}
