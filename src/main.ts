#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';

// Set here, before anything else loads, so that it holds however the program is started. Left alone, V8
// grows its young generation by some 30 MiB that a scrape has no use for.
setFlagsFromString('--semi-space-growth-factor=1 --heap-growing-percent=10 --no-parallel-scavenge');

const { main } = await import('./cli/program.js');
await main(process.argv);
