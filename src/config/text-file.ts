import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { errnoOf, messageOf } from '../failure.js';
import { quoted, UsageError } from './error.js';

const MAX_FILE_BYTES = 1024 * 1024;

const READ_ERRORS = new Map([
  ['ENOENT', 'it does not exist'],
  ['EACCES', 'this user may not read it'],
  ['EISDIR', 'it is a directory'],
]);

/** Reads one byte past the limit and no further, since a device or a pipe has no size to check. */
function readBounded(path: string): Buffer {
  const file = openSync(path, 'r');
  try {
    const bytes = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
    let size = 0;
    for (let read = 1; read > 0 && size < bytes.length; size += read) {
      read = readSync(file, bytes, size, bytes.length - size, null);
    }
    return bytes.subarray(0, size);
  } finally {
    closeSync(file);
  }
}

/** These files start with ASCII, so without a byte-order mark a zero byte gives UTF-16 away. */
function decodeUtf16(bytes: Buffer): string | undefined {
  const [first, second] = bytes;
  if (bytes.length % 2 !== 0) return undefined;
  if ((first === 0xff && second === 0xfe) || second === 0) return bytes.toString('utf16le');
  if ((first === 0xfe && second === 0xff) || first === 0) return bytes.swap16().toString('utf16le');
  return undefined;
}

/** The text of a file as any editor may have saved it, with plain newlines. `origin` names the setting. */
export function readTextFile(path: string, origin: string): string {
  const refuse = (why: string) => new UsageError(`${origin}: cannot use ${quoted(path)}: ${why}`);
  let bytes: Buffer;
  try {
    bytes = readBounded(path);
  } catch (error) {
    throw refuse(READ_ERRORS.get(errnoOf(error) ?? '') ?? messageOf(error));
  }
  if (bytes.length > MAX_FILE_BYTES) throw refuse('it is larger than the limit of 1 MiB');

  const utf16 = decodeUtf16(bytes);
  const text = (utf16 ?? bytes.toString()).replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
  const badAt = utf16 !== undefined || isUtf8(bytes) ? text.indexOf('\0') : text.indexOf('\uFFFD');
  if (badAt === -1) return text;
  throw refuse(
    `line ${text.slice(0, badAt).split('\n').length} is neither UTF-8 nor UTF-16; save it as UTF-8`,
  );
}
