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

/** The parts of an expression that ends with round brackets. `callee` is the last name before them, if any. */
export function callIn(value: Tokens): { readonly callee: string | undefined; readonly args: Tokens[] } | undefined {
  if (value.at(-1)?.text !== ')') return undefined;
  const open = value.findLastIndex(({ text, depth }) => text === '(' && depth === value[0]!.depth);
  const args: Tokens[] = [];
  for (let at = open + 1; at < value.length - 1; at += args.at(-1)!.length + 1) args.push(expressionAt(value, at));
  return { callee: value.slice(0, open).findLast(({ text }) => isIdentifier(text))?.text, args };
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
