// For `npm install --global GIT_URL`, npm runs this in a clone whose dependencies it has not installed.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules/esbuild')) {
  const here = ['--global=false', `--prefix=${process.cwd()}`];
  execFileSync('npm', ['ci', ...here, '--include=dev', '--ignore-scripts'], { stdio: ['ignore', 2, 2] });
}
await import('./build.js');
