// How values are coloured and spelled.
import {
  MappingType,
  SpecialValueMatch,
  ThresholdsConfigBuilder,
  ThresholdsMode,
  type ValueMapping,
} from '@grafana/grafana-foundation-sdk/dashboard';

export const NOT_AVAILABLE = 'n/a';

export interface Style {
  unit: string;
  decimals?: number;
  min?: number;
  max?: number;
  /** The colour below the first step, then each step's start and colour. */
  colours?: [string, ...[number, string][]];
  /** The text and colour of single values. */
  words?: Record<number, [text: string, colour: string]>;
}

export function thresholdsOf({ colours: [base, ...steps] = ['text'] }: Style): ThresholdsConfigBuilder {
  return new ThresholdsConfigBuilder()
    .mode(ThresholdsMode.Absolute)
    .steps([{ value: null, color: base }, ...steps.map(([value, color]) => ({ value, color }))]);
}

/** Grafana gives a missing value the base colour, so it is mapped to a neutral one. */
export function mappingsOf({ words }: Style): ValueMapping[] {
  const missing: ValueMapping = {
    type: MappingType.SpecialValue,
    options: { match: SpecialValueMatch.NullAndNan, result: { text: NOT_AVAILABLE, color: 'gray' } },
  };
  if (!words) return [missing];
  const options = Object.fromEntries(
    Object.entries(words).map(([value, [text, color]]) => [value, { text, color }]),
  );
  return [{ type: MappingType.ValueToText, options }, missing];
}

const either = (zero: [string, string], one: [string, string]): Style => ({
  unit: 'none',
  words: { 0: zero, 1: one },
});

export const COUNT: Style = { unit: 'none', decimals: 0 };
export const BAD_IF_ANY: Style = { ...COUNT, colours: ['text', [0, 'green'], [1, 'red']] };
export const SHARE: Style = { unit: 'percentunit', decimals: 0, min: 0, max: 1, colours: ['blue'] };
export const BYTES: Style = { unit: 'bytes', min: 0 };
export const WATTS: Style = { unit: 'watt', min: 0 };
export const CELSIUS: Style = { unit: 'celsius', decimals: 0 };
/** The steps are those of the alert rules. */
export const HEADROOM: Style = { ...CELSIUS, colours: ['red', [0.5, 'orange'], [5.5, 'green']] };
export const VERDICT = either(['degraded', 'red'], ['ok', 'green']);
export const UP = either(['down', 'red'], ['up', 'green']);
export const FAULT = either(['no', 'green'], ['yes', 'red']);
export const PENDING = either(['no', 'green'], ['yes', 'orange']);
export const READY = either(['no', 'red'], ['yes', 'green']);
export const YES_NO = either(['no', 'text'], ['yes', 'text']);
export const ACTIVE = either(['off', 'transparent'], ['active', 'orange']);
