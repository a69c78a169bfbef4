/** Finds the extent and the form of expressions among a function's tokens. */

import { ENDS_VALUE, isIdentifier, type SourceToken } from './tokens.js';

export type Tokens = readonly SourceToken[];

/** The expression that starts at an index. It ends at a comma, a semicolon, a closing bracket or a new statement. */
export function expressionAt(tokens: Tokens, start: number): Tokens {
  const level = tokens[start]?.depth ?? 0;
  let end = start;
  for (let token; (token = tokens[end]) && token.depth >= level; end++) {
    if (token.depth > level) continue;
    const previous = tokens[end - 1]?.text ?? '';
    const isNewStatement = end > start && token.startsLine && /^(?!in(stanceof)?$)[#\p{ID_Start}$_]/u.test(token.text);
    if (',;'.includes(token.text) || (isNewStatement && (previous === '}' || ENDS_VALUE.test(previous)))) break;
  }
  return tokens.slice(start, end);
}

/** The index of the bracket that closes the one at `open`. */
export function closerOf(tokens: Tokens, open: number): number {
  let at = open < 0 ? tokens.length : open + 1;
  while (at < tokens.length && tokens[at]!.depth > tokens[open]!.depth) at++;
  return at;
}

/** An expression's outermost tokens, as text. */
export function outline(value: Tokens): string {
  return value.flatMap(({ text, depth }) => (depth === value[0]!.depth ? text : [])).join(' ');
}

/** The tokens from one index up to another, with nothing between them. */
export function textOf(tokens: Tokens, start: number, end: number): string {
  return tokens
    .slice(Math.max(0, start), end)
    .map(({ text }) => text)
    .join('');
}

/** The named entries of the object literal or pattern whose closing brace is at an index, each with what follows its name. */
export function entriesEndingAt(tokens: Tokens, close: number): { readonly name: string; readonly rest: Tokens }[] {
  const entries: { name: string; rest: Tokens }[] = [];
  let at = close;
  while (at > 0 && tokens[at - 1]!.depth > (tokens[close]?.depth ?? Infinity)) at--;
  while (at < close) {
    const entry = expressionAt(tokens, at);
    const [first, ...rest] = entry.slice(entry[0]?.text === 'async' && isIdentifier(entry[1]?.text) ? 1 : 0);
    if (isIdentifier(first?.text)) entries.push({ name: first.text, rest });
    at += entry.length + 1;
  }
  return entries;
}

/** The parts of an expression that ends with round brackets. `callee` is the last name before them, if any. */
export function callIn(value: Tokens): { readonly callee: string | undefined; readonly args: Tokens[] } | undefined {
  if (value.at(-1)?.text !== ')') return undefined;
  const open = value.findLastIndex(({ text, depth }) => text === '(' && depth === value[0]!.depth);
  const args: Tokens[] = [];
  for (let at = open + 1; at < value.length - 1; at += args.at(-1)!.length + 1) args.push(expressionAt(value, at));
  return { callee: value.slice(0, open).findLast(({ text }) => isIdentifier(text))?.text, args };
}

/** The two values of `test ? a : b`. */
export function branchesOf(value: Tokens): [Tokens, Tokens] | undefined {
  const is = (at: number, text: string): boolean => value[at]?.text === text && value[at].depth === value[0]!.depth;
  const start = value.findIndex((_, at) => is(at, '?') && !is(at - 1, '?') && !is(at + 1, '?') && !is(at + 1, '.'));
  const middle = value.findIndex((_, at) => at > start && is(at, ':'));
  return start < 0 || middle < 0 ? undefined : [value.slice(start + 1, middle), value.slice(middle + 1)];
}

/** If a function or a class starts at the index, the index of its last token. Its code does not run where it stands. */
export function endOfDeferred(tokens: Tokens, at: number): number | undefined {
  const { text, depth } = tokens[at]!;
  if (text === '=>') return isLoopCallback(tokens, at) ? undefined : at + expressionAt(tokens, at + 1).length;
  if ((text !== 'function' && text !== 'class') || tokens[at - 1]?.text === '.') return undefined;
  while (at < tokens.length && !(tokens[at]!.text === '{' && tokens[at]!.depth === depth)) at++;
  return closerOf(tokens, at);
}

function isLoopCallback(tokens: Tokens, arrow: number): boolean {
  let open = arrow;
  while (open > 0 && tokens[open]!.depth >= tokens[arrow]!.depth) open--;
  return /^(forEach|map)$/.test(tokens[open - 1]?.text ?? '');
}

/** Code compiled to ES5 keeps `this` in a variable. */
export function isThis(text: string | undefined): boolean {
  return text === 'this' || /^_this\d*$/.test(text ?? '');
}
