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

/** What an element holds, in the parser's ordered form: one object for each child element or run of text. */
export type Content = Record<string, Content | string | undefined>[];

function textIn(content: Content | undefined): string | undefined {
  const text = content?.length === 1 ? content[0]?.['#text'] : undefined;
  return typeof text === 'string' ? text : undefined;
}

/** Typed access to a parsed element. Each reader takes alternative names and uses the first that it can read. */
export class Element {
  private readonly byName = new Map<string, Content>();

  constructor(private readonly content: Content = []) {
    for (const node of content) {
      for (const name in node) if (typeof node[name] === 'object') this.byName.set(name, node[name]);
    }
  }

  child(name: string): Element {
    return new Element(this.byName.get(name));
  }

  children(name: string): Element[] {
    return this.content.flatMap((node) => (typeof node[name] === 'object' ? [new Element(node[name])] : []));
  }

  names(): Iterable<string> {
    return this.byName.keys();
  }

  /** Whether the driver offers this field at all, readable or not. */
  offers(name: string): boolean {
    const text = textIn(this.byName.get(name));
    return text === undefined ? this.byName.has(name) : !NO_VALUE.test(text);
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

  private first<T>(names: string[], read: (text: string) => T | undefined): T | undefined {
    for (const name of names) {
      const text = textIn(this.byName.get(name));
      const value = text === undefined ? undefined : read(text);
      if (value !== undefined) return value;
    }
    return undefined;
  }
}
