import { existsSync } from 'node:fs';

// For `npm install --global GIT_URL`, npm runs this in a clone whose dependencies it has not installed, and
// would then link to that clone and delete it.
if (process.env.npm_config_global === 'true' && !existsSync('node_modules/esbuild')) {
  console.error(
    'npm cannot build this package during a global install. Run "npm pack GIT_URL", or "npm ci && npm pack" in a clone, and install the tarball.',
  );
  process.exit(1);
}
await import('./build.js');
