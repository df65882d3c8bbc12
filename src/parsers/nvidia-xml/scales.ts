import type { Scale } from './element.js';

// Old drivers print MB for the same mebibytes.
export const BYTES: Scale = { B: 1, KiB: 2 ** 10, MiB: 2 ** 20, MB: 2 ** 20, GiB: 2 ** 30 };
export const BYTES_PER_SECOND: Scale = { 'KB/s': 2 ** 10, 'MB/s': 2 ** 20 };
export const CELSIUS: Scale = { C: 1 };
export const HERTZ: Scale = { MHz: 1e6 };
export const LANES: Scale = { x: 1 };
export const RATIO: Scale = { '%': 0.01 };
export const SECONDS: Scale = { us: 1e-6, ms: 1e-3, s: 1 };
export const WATTS: Scale = { W: 1 };
