/** Keeps a config from using up the stack, the memory or the time of the process that reads it. */

import { isPlainObject } from '../intrinsics.js';
import { HeddleError } from '../errors.js';
import { lineAt } from './faults.js';

export const MAX_BYTES = 1_000_000;
export const MAX_DEPTH = 200;
/** Beyond the first few, a parser's errors only follow from each other. */
export const MAX_SYNTAX_ERRORS = 100;

export function tooDeep(place: string): HeddleError {
  return new HeddleError(
    'ERR_LIMIT',
    `${place}: The config nests more than ${MAX_DEPTH} levels deep. Flatten it, or move that data into a module: { use: ./data.js#name }.`,
  );
}

/** A bracket, or a string or a comment, in which brackets do not count. One that is not closed runs to its limit. */
const TOKEN = /[[\]{}()]|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

/** For JSON and JavaScript, whose parsers recurse. */
export function checkBrackets(text: string, file: string): void {
  const closers: string[] = [];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const closer = ']})'['[{('.indexOf(token)];
    if (token === closers.at(-1)) closers.pop();
    else if (closer && closers.push(closer) > MAX_DEPTH) throw tooDeep(`${file}:${lineAt(text, index)}`);
  }
}

/** Aliases in YAML, and code, can nest data more deeply than their text does. Data may also refer to itself. */
export function checkDepth(data: unknown, file: string): void {
  const heights = new Map<object, number>();
  const heightOf = (value: unknown, depth: number): number => {
    if (!isPlainObject(value) && !Array.isArray(value)) return 0;
    if (!heights.has(value) && depth < MAX_DEPTH) {
      heights.set(value, 0);
      const below = Object.values(value).reduce<number>((most, item) => Math.max(most, heightOf(item, depth + 1)), 0);
      heights.set(value, below + 1);
    }
    const height = heights.get(value) ?? 1;
    if (depth + height > MAX_DEPTH) throw tooDeep(file);
    return height;
  };
  heightOf(data, 0);
}
