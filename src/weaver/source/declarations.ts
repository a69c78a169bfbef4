/** Reads from a class's text what it declares. Tools read the same record from the syntax tree. */

import { unwrapClass } from '../../advice/lineage.js';
import { sourceOf } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { factsOf, type DeclaredFunction, type DeclaredMember } from './facts.js';
import { readFunction } from './param-names.js';
import { ENDS_VALUE, isIdentifier, sourceTokens, type SourceToken } from './tokens.js';

export interface Declarations {
  /** With the fields that its constructor assigns. A compiler may have rewritten a member so that it is missed. */
  readonly members: readonly DeclaredMember[];
  /** Whether it has `new` with the name that is bound within its body, which no decorator can point at a stand-in. */
  readonly buildsItself: boolean;
}

type Tokens = readonly SourceToken[];

const MODIFIER = /^(static|async|get|set|accessor|\*)$/;
/** What compilers make of a field, `__publicField(this, "name", value)`, and the calls that they put around its value. */
export const FIELD_DEFINER = /^_+(publicField|define_?[pP]roperty)\d*$/;
export const VALUE_CARRIER = /^(__name|__setFunctionName|__runInitializers|_init_\w+?)\d*$/;

const known = new WeakMap<Class, Declarations>();

export function declarationsOf(given: Class): Declarations {
  const type = unwrapClass(given);
  let found = known.get(type);
  if (!found) known.set(type, (found = readClass([...sourceTokens(sourceOf(type))])));
  const { members } = factsOf(type) ?? {};
  return members ? { ...found, members } : found;
}

function readClass(tokens: Tokens): Declarations {
  const name = tokens[1]?.text;
  const buildsItself =
    tokens[0]?.text === 'class' &&
    isIdentifier(name) &&
    tokens.some(({ text }, at) => text === 'new' && tokens[at + 1]?.text === name && tokens[at + 2]?.text !== '.');
  const body = tokens.slice(tokens.findLastIndex(({ text, depth }) => text === '{' && depth === 0) + 1, -1);
  return { members: tokens[0]?.text === 'class' ? readMembers(body) : assignedIn(body), buildsItself };
}

function readMembers(tokens: Tokens): DeclaredMember[] {
  const members: DeclaredMember[] = [];
  const text = (at: number): string => tokens[at]?.text ?? ';';
  for (let at = 0; at < tokens.length; at++) {
    const modifiers: string[] = [];
    while (MODIFIER.test(text(at)) && !'(=;'.includes(text(at + 1))) modifiers.push(text(at++));
    const isStatic = modifiers.includes('static');
    const name = nameIn(text(at)) ?? (text(at) === '[' && text(at + 2) === ']' ? quoted(text(at + 1)) : undefined);
    if ('[{'.includes(text(at))) at = closerOf(tokens, at);
    if (text(at + 1) === '(') {
      const open = closerOf(tokens, at + 1) + 1;
      const fn = { isAsync: modifiers.includes('async'), params: readFunction(tokens.slice(at + 1, open).values(), 1) };
      const form = modifiers.includes('get') ? 'get' : modifiers.includes('set') ? 'set' : 'method';
      at = closerOf(tokens, open);
      if (name === 'constructor' && !isStatic) members.push(...assignedIn(tokens.slice(open + 1, at)));
      else if (name !== undefined) members.push({ name, form, isStatic, fn });
    } else {
      const value = text(at + 1) === '=' ? expressionAt(tokens, at + 2) : [];
      if (value.length > 0) at += value.length + 1;
      if (!modifiers.includes('accessor')) members.push(...fieldOf(name, value, isStatic));
    }
  }
  return members;
}

/** The fields that a constructor's own statements make. */
function assignedIn(tokens: Tokens): DeclaredMember[] {
  const members: DeclaredMember[] = [];
  const text = (at: number): string => tokens[at]?.text ?? '';
  for (let at = 0; at < tokens.length; at++) {
    if (text(at) === '=>') at += expressionAt(tokens, at + 1).length;
    else if (/^(function|class)$/.test(text(at)) && text(at - 1) !== '.') {
      const { depth } = tokens[at]!;
      at = closerOf(
        tokens,
        tokens.findIndex((each, index) => index > at && each.text === '{' && each.depth === depth),
      );
    } else if (!/^(this|_this\d*)$/.test(text(at))) continue;
    else if (text(at + 1) === '.' && text(at + 3) === '=') {
      members.push(...fieldOf(nameIn(text(at + 2)), expressionAt(tokens, at + 4), false));
    } else if (FIELD_DEFINER.test(text(at - 2))) {
      members.push(...fieldOf(quoted(text(at + 2)), text(at + 3) === ',' ? expressionAt(tokens, at + 4) : [], false));
    }
  }
  return members;
}

function fieldOf(name: string | undefined, value: Tokens, isStatic: boolean): DeclaredMember[] {
  // A method that is bound under its own name is still that method.
  if (name === undefined || outline(value).replace(/^_this\d*/, 'this') === `this . ${name} . bind ( )`) return [];
  return [{ name, form: 'field', isStatic, fn: functionIn(value) }];
}

function functionIn(value: Tokens): DeclaredFunction | undefined {
  const shape = outline(value);
  if (/^(async )?(function |(\( \)|\S+) => )/.test(shape)) {
    return { isAsync: /^async (?!=>)/.test(shape), params: readFunction(value.values(), value[0]!.depth) };
  }
  if (shape.endsWith(' . bind ( )')) return { isAsync: false, params: [] };
  if (!shape.endsWith('( )')) return undefined;
  const open = value.findLastIndex(({ text, depth }) => text === '(' && depth === value[0]!.depth);
  const parts: Tokens[] = [];
  for (let at = open + 1; at < value.length - 1; at += parts.at(-1)!.length + 1) parts.push(expressionAt(value, at));
  if (open === 0) return functionIn(parts.at(-1) ?? []);
  const callee = value.slice(0, open).findLast(({ text }) => isIdentifier(text))?.text ?? '';
  return VALUE_CARRIER.test(callee) ? parts.map(functionIn).find(Boolean) : undefined;
}

/** An expression's outermost tokens, as text. */
function outline(value: Tokens): string {
  return value.flatMap(({ text, depth }) => (depth === value[0]!.depth ? text : [])).join(' ');
}

/** The expression that starts at an index. It ends at a comma, a semicolon, a closing bracket or a new statement. */
function expressionAt(tokens: Tokens, start: number): Tokens {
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

function closerOf(tokens: Tokens, open: number): number {
  let at = open < 0 ? tokens.length : open + 1;
  while (at < tokens.length && tokens[at]!.depth > tokens[open]!.depth) at++;
  return at;
}

function nameIn(text: string): string | undefined {
  return isIdentifier(text.replace(/^#/, '')) || /^\d/.test(text) ? text : quoted(text);
}

function quoted(text: string): string | undefined {
  return /^["']/.test(text) ? text.slice(1, -1) : undefined;
}
