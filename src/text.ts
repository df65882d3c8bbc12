/** Replaces what could steer a terminal: control characters, line separators and bidirectional overrides. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '?');

/** The start of a tool's output, as one harmless line for the log. */
export const excerpt = (text: string): string => printable(text.slice(0, 500).trim().replace(/\s+/g, ' '));

/** The longest start of `text` that fits in `maxBytes` of UTF-8 without splitting a character. */
export function cutToBytes(text: string, maxBytes: number): string {
  if (Buffer.byteLength(text) <= maxBytes) return text;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(maxBytes));
  return text.slice(0, read);
}

/** A copy that shares no memory with its source: V8 keeps a whole string alive for any slice of it. */
export const detached = (text: string): string => Buffer.from(text).toString();

export const snakeCase = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '_')
    .replace(/^_|_$/g, '');

export const splitLines = (text: string): string[] =>
  text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/);
