import { takes } from './designators.js';
import { classEnd } from './glob-syntax.js';
import type { Fail } from './syntax-error.js';
import type { Pattern } from './tree.js';

const PUNCTUATION = ['&&', '||', '..', '(', ')', '!', '.', '+', '@', ','] as const;
const OPERATOR_WORDS = new Map<string, Punctuation>([
  ['and', '&&'],
  ['or', '||'],
  ['not', '!'],
]);
type Punctuation = (typeof PUNCTUATION)[number];

export interface Token {
  /** A `signature` is all that stands between the brackets of `execution`. */
  readonly is: Punctuation | 'pattern' | 'signature' | 'end';
  readonly at: number;
  readonly text: string;
  readonly pattern?: Pattern;
}

const NAME_START = /[\p{ID_Continue}\p{Cs}$#*?[{\\]/u;
const NAME_PART = /[\p{ID_Continue}\p{Cs}$#*?[\]{}\\:/-]/u;
const KEY_PART = /[^\s()|&,"']/;
const REGEX = /\/((?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[])+)\/(\w*)/y;
const QUOTED = /"(?:\\.|[^"\\])*"/y;

const STRAY = new Map([
  ['|', 'Write || for "or".'],
  ['&', 'Write && for "and".'],
  ["'", 'Put an exact name in double quotes.'],
  ['^', 'A glob matches the whole name. Put a regular expression between slashes: /^get/.'],
]);

export function tokenize(text: string, fail: Fail): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  for (;;) {
    while (/\s/.test(text.charAt(at))) at++;
    if (at === text.length) return [...tokens, { is: 'end', at, text: '' }];
    const token = readToken(text, at, tokens, fail);
    tokens.push(token);
    at += token.text.length;
  }
}

function readToken(text: string, at: number, earlier: readonly Token[], fail: Fail): Token {
  const char = text.charAt(at);
  const designator = earlier.at(-1)?.is === '(' ? (earlier.at(-2)?.text ?? '') : '';
  if (designator === 'execution' && char !== ')') return readSignature(text, at);
  if (char === '"') return readQuoted(text, at, fail);
  if (takes('key', designator) && char !== '!' && KEY_PART.test(char)) {
    const regex = matchAt(REGEX, text, at);
    const isRegex = regex && /^[dgimsuvy]*$/.test(regex[2]!) && /^\s*\)/.test(text.slice(at + regex[0].length));
    return isRegex ? readRegex(text, at, fail) : readGlob(text, at, KEY_PART);
  }
  if (char === '/') return readRegex(text, at, fail);

  const punctuation = PUNCTUATION.find((mark) => text.startsWith(mark, at));
  if (punctuation) return { is: punctuation, at, text: punctuation };
  if (!NAME_START.test(char)) {
    fail(
      at,
      `${JSON.stringify(char)} has no meaning here`,
      STRAY.get(char) ?? 'Remove it, or put the name in "quotes".',
    );
  }
  const word = readGlob(text, at, NAME_PART);
  const isName = earlier.at(-1)?.is === '.' || earlier.at(-1)?.is === '@';
  const operator = isName ? undefined : OPERATOR_WORDS.get(word.text);
  return operator ? { is: operator, at, text: word.text } : word;
}

function matchAt(sticky: RegExp, text: string, at: number): RegExpExecArray | null {
  sticky.lastIndex = at;
  return sticky.exec(text);
}

/** Finds only where the glob ends. Whether it is well formed is for `parseGlob` to say. */
function readGlob(text: string, start: number, part: RegExp): Token {
  let braces = 0;
  let at = start;
  for (; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '\\') at++;
    else if (char === '[') at = classEnd(text, at) ?? at;
    else if (char === '{') braces++;
    else if (char === '}') braces--;
    else if (braces > 0 && char === ',') while (/\s/.test(text.charAt(at + 1))) at++;
    else if (!part.test(char)) break;
  }
  const glob = text.slice(start, at);
  return { is: 'pattern', at: start, text: glob, pattern: { form: 'glob', text: glob } };
}

function readQuoted(text: string, at: number, fail: Fail): Token {
  const quoted = matchAt(QUOTED, text, at)?.[0] ?? fail(at, 'this quote is never closed', 'Close it with ".');
  let name: string;
  try {
    name = JSON.parse(quoted) as string;
  } catch {
    return fail(at, 'this name has a bad escape', 'Write it as a JSON string, with \\\\ for a backslash.');
  }
  if (name === '') fail(at, 'this name is empty', 'Put a name between the quotes, or write * for any.');
  return { is: 'pattern', at, text: quoted, pattern: { form: 'exact', text: name } };
}

function readRegex(text: string, at: number, fail: Fail): Token {
  const match = matchAt(REGEX, text, at) ?? fail(at, 'this regular expression is empty or never closed', 'Write /…/.');
  const [whole, source = '', flags = ''] = match;
  try {
    new RegExp(source, flags);
  } catch (error) {
    fail(at, 'this regular expression is not valid', `${(error as Error).message}. Fix it, or write a glob: *Fizz*.`);
  }
  return { is: 'pattern', at, text: whole, pattern: { form: 'regex', text: source, flags } };
}

function readSignature(text: string, start: number): Token {
  let depth = 0;
  let at = start;
  for (; at < text.length; at++) {
    if (text[at] === '(') depth++;
    else if (text[at] === ')' && depth-- === 0) break;
  }
  return { is: 'signature', at: start, text: text.slice(start, at) };
}
