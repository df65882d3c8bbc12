import { printable } from '../text.js';

/** A mistake that the user can correct. It ends the program with exit code 2 and no stack trace. */
export class UsageError extends Error {}

/** The user's own text, fit to be shown back. */
export function quoted(value: unknown): string {
  const text = printable(JSON.stringify(value));
  return text.length > 120 ? `${text.slice(0, 119)}…` : text;
}
