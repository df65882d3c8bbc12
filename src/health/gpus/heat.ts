import { memoryHeadroom, type Gpu } from '../../model/gpu.js';
import { HEAT_LIMITS } from '../catalogue/heat.js';

const { headroom: HEADROOM, celsius: FIXED_CELSIUS } = HEAT_LIMITS;
/** How far a fan controller strays above its target. */
const TARGET_MARGIN_CELSIUS = 2;
/** No card's limit is this low, for its core or for its memory. */
const COLD_CELSIUS = { core: 65, memory: 80 };

/** Workstation and desktop cards hold a target temperature by design, and trim their clocks to do so. */
export function holdsItsTarget({ temperature: { core, target, headroom }, throttleActive }: Gpu): boolean {
  if (core === undefined || target === undefined || throttleActive.hw_thermal_slowdown) return false;
  return (
    Math.abs(core - target) <= HEADROOM.low &&
    core <= target + TARGET_MARGIN_CELSIUS &&
    (headroom ?? 0) >= -TARGET_MARGIN_CELSIUS
  );
}

function isCold({ temperature: { core, memory = 0 }, throttleActive }: Gpu): boolean {
  const isThrottled = throttleActive.sw_thermal_slowdown || throttleActive.hw_thermal_slowdown;
  return core !== undefined && core < COLD_CELSIUS.core && memory < COLD_CELSIUS.memory && !isThrottled;
}

/** Why low headroom is no fault of this card, if it has low headroom and that is none. */
export function heatExcuse(gpu: Gpu): 'at_target' | 'cold' | undefined {
  if ((gpu.temperature.headroom ?? Infinity) > HEADROOM.low) return undefined;
  if (holdsItsTarget(gpu)) return 'at_target';
  return isCold(gpu) ? 'cold' : undefined;
}

export function heatOf(gpu: Gpu): 'at_limit' | 'near_limit' | undefined {
  const { core = 0, headroom } = gpu.temperature;
  if (heatExcuse(gpu)) return undefined;
  if (headroom === undefined ? core >= FIXED_CELSIUS.hot : headroom <= HEADROOM.none) return 'at_limit';
  const isNear = headroom === undefined ? core >= FIXED_CELSIUS.warm : headroom <= HEADROOM.low;
  return isNear ? 'near_limit' : undefined;
}

export function hasHotMemory(gpu: Gpu): boolean {
  const { memory = 0 } = gpu.temperature;
  const headroom = memoryHeadroom(gpu);
  return headroom === undefined ? memory >= FIXED_CELSIUS.memory : headroom <= HEADROOM.low;
}
