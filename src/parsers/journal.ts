export interface JournalLine {
  /** Absent on the further lines of a multi-line message. */
  timeSeconds: number | undefined;
  text: string;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const twoDigits = (value: number) => String(value).padStart(2, '0');

function shortTime(seconds: number): string {
  const date = new Date(seconds * 1000);
  const clock = [date.getHours(), date.getMinutes(), date.getSeconds()].map(twoDigits).join(':');
  return `${MONTHS[date.getMonth()] ?? ''} ${twoDigits(date.getDate())} ${clock}`;
}

/** Turns a line of `--output=short-unix` into the short form. journalctl's own markers give nothing. */
export function parseJournalLine(line: string): JournalLine | undefined {
  if (/^-- .* --$/.test(line)) return undefined;
  const stamp = /^ {0,9}(\d{1,11}\.\d{6})(?= )/.exec(line);
  // Further lines are indented past the prefix, which is two columns narrower in the short form.
  if (!stamp) return { timeSeconds: undefined, text: line.replace(/^ {2}(?= {15})/, '') };
  const timeSeconds = Number(stamp[1]);
  return { timeSeconds, text: shortTime(timeSeconds) + line.slice(stamp[0].length) };
}

export interface KernelEntry {
  cursor: string;
  timeSeconds: number;
  message: string;
}

function parseObject(line: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(line);
    return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}

/** One line of `journalctl --output=json`. */
export function parseKernelEntry(line: string): KernelEntry | undefined {
  const { __CURSOR: cursor, __REALTIME_TIMESTAMP: microseconds, MESSAGE: message } = parseObject(line) ?? {};
  if (typeof cursor !== 'string' || !/^[\w=;-]{1,512}$/.test(cursor)) return undefined;
  if (typeof microseconds !== 'string' || !/^\d{1,20}$/.test(microseconds)) return undefined;
  // A message with control characters or invalid UTF-8 arrives as an array of bytes.
  const text = Array.isArray(message)
    ? Buffer.from(message.filter((byte) => typeof byte === 'number')).toString()
    : message;
  return { cursor, timeSeconds: Number(microseconds) / 1e6, message: typeof text === 'string' ? text : '' };
}
