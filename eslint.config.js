import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const onlyIn = (folder, names) => names.map((name) => ({ name, message: `Only ${folder} may import this.` }));
const spawning = onlyIn('src/commands/', ['execa', 'node:child_process']);
const rendering = onlyIn('src/metrics/', ['prom-client']);
const forbid = (paths) => ({ 'no-restricted-imports': ['error', { paths }] });

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts', 'dashboards/src/**/*.ts', 'scripts/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
    },
  },
  // The SDK deprecates the classic dashboard model, which is the only one that Grafana 10 and 11 read.
  { files: ['dashboards/src/**'], rules: { '@typescript-eslint/no-deprecated': 'off' } },
  { files: ['src/**'], rules: forbid([...spawning, ...rendering]) },
  { files: ['src/commands/**'], rules: forbid(rendering) },
  { files: ['src/metrics/**'], rules: forbid(spawning) },
);
