import { detached } from '../../text.js';

/** Factors from the unit that nvidia-smi prints to the base unit. */
export type Scale = Readonly<Record<string, number>>;

const NO_VALUE =
  /^\[?(?:N\/A|Not Supported|Not Found|Not Available|Insufficient Permissions|.*deprecated.*)?\]?$/i;
/** Regular expression source for the values that stand for a failed read. */
export const ERROR_VALUE = String.raw`\[?(?:Unknown Error|GPU is lost|GPU requires reset|ERR!)\]?`;
const IS_ERROR = new RegExp(`^${ERROR_VALUE}$`, 'i');
const QUANTITY = /^(-?\d{1,20}(?:\.\d{1,20})?) ?(\S*)$/;
const MAX_TEXT_LENGTH = 256;

const FLAGS = new Map([
  ...['yes', 'true', 'active', 'enabled'].map((word) => [word, true] as const),
  ...['no', 'false', 'not active', 'disabled'].map((word) => [word, false] as const),
]);

const ESCAPES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Label text from XML text. Only XML's five fixed escapes are decoded; declared entities stay as written. */
export const labelText = (xmlText: string): string =>
  detached(
    xmlText
      .replace(/&(amp|lt|gt|quot|apos);/g, (whole, name: string) => ESCAPES[name] ?? whole)
      .slice(0, MAX_TEXT_LENGTH),
  );

export const isValue = (text: string): boolean => !NO_VALUE.test(text) && !IS_ERROR.test(text);

export function parseQuantity(text: string, scale: Scale): number | undefined {
  const [, digits, unit = ''] = QUANTITY.exec(text) ?? [];
  const factor = Object.hasOwn(scale, unit) ? scale[unit] : undefined;
  if (digits === undefined || factor === undefined) return undefined;
  // Dividing keeps 57 % at 0.57, where multiplying by 0.01 gives 0.5700000000000001.
  return factor < 1 ? Number(digits) / Math.round(1 / factor) : Number(digits) * factor;
}

const isRecord = (node: unknown): node is Record<string, unknown> =>
  typeof node === 'object' && node !== null;

/** Typed access to a parsed element. Each reader takes alternative names and uses the first that it can read. */
export class Element {
  constructor(private readonly node: unknown) {}

  child(name: string): Element {
    return new Element(this.get(name));
  }

  children(name: string): Element[] {
    return [this.get(name) ?? []].flat().map((node) => new Element(node));
  }

  names(): string[] {
    return isRecord(this.node) ? Object.keys(this.node) : [];
  }

  /** Whether the driver offers this field at all, readable or not. */
  offers(name: string): boolean {
    const value = this.get(name);
    return typeof value === 'string' ? value === '' || !NO_VALUE.test(value) : value !== undefined;
  }

  text(...names: string[]): string | undefined {
    return this.first(names, (text) => (isValue(text) ? labelText(text) : undefined));
  }

  flag(...names: string[]): boolean | undefined {
    return this.first(names, (text) => FLAGS.get(text.toLowerCase()));
  }

  signed(scale: Scale, ...names: string[]): number | undefined {
    return this.first(names, (text) => parseQuantity(text, scale));
  }

  amount(scale: Scale, ...names: string[]): number | undefined {
    return this.first(names, (text) => (text.startsWith('-') ? undefined : parseQuantity(text, scale)));
  }

  count(...names: string[]): number | undefined {
    return this.first(names, (text) => (/^\d{1,20}$/.test(text) ? Number(text) : undefined));
  }

  private get(name: string): unknown {
    return isRecord(this.node) ? this.node[name] : undefined;
  }

  private first<T>(names: string[], read: (text: string) => T | undefined): T | undefined {
    for (const name of names) {
      const text = this.get(name);
      const value = typeof text === 'string' ? read(text) : undefined;
      if (value !== undefined) return value;
    }
    return undefined;
  }
}
