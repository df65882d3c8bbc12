// The rules in alerts/recording.yml compute the same verdict from the gauges. Change both together.
import type { GpuState, Snapshot, Unit } from './snapshot.js';

export const REASON_CODES = [
  'systemd_unavailable',
  'unit_unhealthy',
  'nvidia_smi_failed',
  'gpu_missing',
  'gpu_needs_recovery',
] as const;

export interface Reason {
  code: (typeof REASON_CODES)[number];
  subject: string;
  message: string;
}

export const isHealthy = (unit: Pick<Unit, 'loaded' | 'active'>): boolean => unit.loaded && unit.active;

export function describeUnitProblem({ allowed, raw, loaded, exitCode }: Unit): string {
  if (raw.load_state === 'not-found') return `${allowed.unit} is not installed.`;
  if (!loaded) return `${allowed.unit} is not loaded (${raw.load_state}).`;
  const detail = raw.sub_state && raw.sub_state !== raw.active_state ? ` (${raw.sub_state})` : '';
  return `${allowed.unit} is ${raw.active_state}${detail}${exitCode ? `, exit code ${exitCode}` : ''}.`;
}

function unitReasons(units: Unit[]): Reason[] {
  return units
    .filter((unit) => !unit.allowed.optional && !isHealthy(unit))
    .map((unit) => ({
      code: 'unit_unhealthy',
      subject: unit.allowed.unit,
      message: describeUnitProblem(unit),
    }));
}

export function gpuReasons({ gpus, missing, expected }: GpuState): Reason[] {
  const reasons: Reason[] = missing.map(({ index, pciBusId }) => ({
    code: 'gpu_missing',
    subject: `gpu ${index}`,
    message: `GPU ${index}${pciBusId ? ` (${pciBusId})` : ''} no longer answers.`,
  }));
  if (gpus.length + missing.length < expected) {
    const message = `${gpus.length} of ${expected} expected GPUs answer.`;
    reasons.push({ code: 'gpu_missing', subject: 'gpus', message });
  }
  for (const { index, recoveryAction } of gpus) {
    if (recoveryAction === undefined || recoveryAction === 'none') continue;
    const message = `GPU ${index} asks for recovery: ${recoveryAction.replaceAll('_', ' ')}.`;
    reasons.push({ code: 'gpu_needs_recovery', subject: `gpu ${index}`, message });
  }
  return reasons;
}

export function verdictOf({ systemd, gpu }: Snapshot): { status: 'ok' | 'degraded'; reasons: Reason[] } {
  const reasons: Reason[] = [];
  if (systemd?.failure) {
    reasons.push({ code: 'systemd_unavailable', subject: 'systemd', message: systemd.failure.message });
  }
  if (systemd?.data) reasons.push(...unitReasons(systemd.data));
  if (gpu?.failure)
    reasons.push({ code: 'nvidia_smi_failed', subject: 'nvidia-smi', message: gpu.failure.message });
  if (gpu?.data) reasons.push(...gpuReasons(gpu.data));
  return { status: reasons.length === 0 ? 'ok' : 'degraded', reasons };
}
