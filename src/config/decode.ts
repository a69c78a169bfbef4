import { TextDecoder } from 'node:util';
import type { Faults } from './faults.js';

const RESAVE = 'Save it as UTF-8.';

/** Reads UTF-8 and UTF-16, with a byte-order mark or without. Any other encoding could only be guessed at. */
export function decode(bytes: Uint8Array, faults: Faults): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'UTF-32') {
    faults.atLine(1, `The file is in UTF-32. ${RESAVE}`);
    throw faults.toError();
  }
  const toLines = (text: string): string => text.replace(/\r\n?/g, '\n');
  try {
    return toLines(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    const lines = toLines(new TextDecoder(encoding).decode(bytes)).split('\n');
    const guess = encoding === 'UTF-8' ? ': it may be in Windows-1252, Latin-1 or another legacy encoding' : '';
    faults.atLine(
      lines.findIndex((line) => line.includes('\ufffd')) + 1,
      `The file is not valid ${encoding}${guess}. ${RESAVE}`,
    );
    throw faults.toError();
  }
}

/** A config starts with a mark or an ASCII character, so its first zero bytes give the encoding away. */
function encodingOf([a, b, c, d]: Uint8Array): 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32' {
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return 'UTF-32';
  if ((a === 0xfe && b === 0xff) || a === 0) return 'UTF-16BE';
  return (a === 0xff && b === 0xfe) || b === 0 ? 'UTF-16LE' : 'UTF-8';
}
