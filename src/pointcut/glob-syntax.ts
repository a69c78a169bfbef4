import { HeddleError } from '../errors.js';
import type { Fail } from './syntax-error.js';

const MAX_COMBINATIONS = 256;
const MAX_NESTING = 64;
const CLASS = /\[[!^]?(?:\\.|\[:[a-z]+:\]|[^\]\\[])*\]/sy;
const CLASS_ITEM = /\[:([a-z]+):\]|(\\.|[^])(?:-(\\.|[^[]))?/gs;
const POSIX_CLASSES = 'alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit'.split(' ');

/** One character of a name: a literal, a class or `?`. `*` alone stands for many. */
type Atom = { readonly literal: string } | { readonly set: readonly SetItem[]; readonly negated: boolean } | '?' | '*';
export type SetItem = { readonly from: string; readonly to: string } | { readonly posix: string };

/** The offset of the `]` that closes the character class opened at `at`. */
export function classEnd(text: string, at: number): number | undefined {
  CLASS.lastIndex = at;
  return CLASS.test(text) ? CLASS.lastIndex - 1 : undefined;
}

/** An atom, or a pair of braces. */
export type Piece = Atom | { readonly choices: readonly (readonly Piece[])[] };

/** Splits a glob into pieces. A malformed one is refused, since matching nothing would skip advice in silence. */
export function parseGlob(glob: string, fail: Fail): Piece[] {
  let at = 0;

  function sequence(depth: number): Piece[] {
    const pieces: Piece[] = [];
    while (at < glob.length && !(depth > 0 && ',}'.includes(glob.charAt(at)))) {
      const piece = glob[at] === '{' ? braces(depth + 1) : atom();
      // More than two stars mean no more than two.
      if (piece !== '*' || pieces.at(-1) !== '*' || pieces.at(-2) !== '*') pieces.push(piece);
    }
    return pieces;
  }

  function braces(depth: number): Piece {
    if (depth > MAX_NESTING) throw new HeddleError('ERR_LIMIT', `A glob nests over ${MAX_NESTING} braces. Flatten it.`);
    const open = at;
    const choices: Piece[][] = [];
    do {
      at++;
      if (choices.length > 0) while (/\s/.test(glob.charAt(at))) at++;
      choices.push(sequence(depth));
    } while (glob[at] === ',');
    if (glob[at++] !== '}') fail(open, 'this { is never closed', 'Write {get,find}, with a space only after a comma.');
    if (choices.length < 2) fail(open, 'these braces hold no choice', 'Drop them, or list choices: {get,find}.');
    return { choices };
  }

  function atom(): Atom {
    const char = glob.charAt(at++);
    if (char === '*' || char === '?') return char;
    if (char === '[') return characterClass(at - 1);
    if (char === ']' || char === '}') fail(at - 1, `this ${char} closes nothing`, `Remove it, or write \\${char}.`);
    if (char !== '\\') return { literal: char };
    const escaped = glob.charAt(at++);
    if (/^\w?$/.test(escaped)) fail(at - 2, 'this \\ escapes no wildcard', 'Put a regular expression between slashes.');
    return { literal: escaped };
  }

  function characterClass(open: number): Atom {
    const close = classEnd(glob, open) ?? fail(open, 'this [ is never closed', 'Close it with ], as in [a-z].');
    const negated = '!^'.includes(glob.charAt(at));
    const body = glob.slice(negated ? at + 1 : at, close);
    if (body === '') fail(open, 'these brackets list no character', 'List some, as in [a-z], or drop them.');
    if (body.startsWith('Symbol.')) fail(open, 'brackets match one character', `Quote a symbol's name: "[${body}]".`);
    if (/\\\w/.test(body.replaceAll('\\\\', ''))) fail(open, 'a glob has no \\w or \\d', 'Write [a-z] or [0-9].');
    at = close + 1;
    const set = Array.from(body.matchAll(CLASS_ITEM), ([, posix, first = '', last = first]): SetItem => {
      if (posix && !POSIX_CLASSES.includes(posix)) fail(open, `[:${posix}:] is unknown`, 'Write a range: [a-z].');
      const [from, to] = [first.slice(-1), last.slice(-1)];
      if (from > to) fail(open, 'this range runs backwards', `Write [${last}-${first}].`);
      return posix ? { posix } : { from, to };
    });
    return { set, negated };
  }

  const pieces = sequence(0);
  if (combinationsOf(pieces) <= MAX_COMBINATIONS) return pieces;
  throw new HeddleError(
    'ERR_LIMIT',
    `A glob has over ${MAX_COMBINATIONS} brace combinations. Use fewer braces, or a regular expression.`,
  );
}

export function choicesOf(piece: Piece): readonly (readonly Piece[])[] | undefined {
  return typeof piece === 'object' && 'choices' in piece ? piece.choices : undefined;
}

function combinationsOf(pieces: readonly Piece[]): number {
  const of = (piece: Piece): number => choicesOf(piece)?.reduce((sum, choice) => sum + combinationsOf(choice), 0) ?? 1;
  return pieces.reduce((product, piece) => product * of(piece), 1);
}
