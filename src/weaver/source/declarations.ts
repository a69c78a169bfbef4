/** Reads from a class's text what it declares. Tools read the same record from the syntax tree. */

import { unwrapClass } from '../../advice/lineage.js';
import type { Class } from '../../pointcut/member.js';
import { closerOf, endOfDeferred, expressionAt, isThis, type Tokens } from './expressions.js';
import { factsOf, writtenSourceOf, type DeclaredMember, type ParamNames } from './facts.js';
import { FIELD_DEFINER, fieldOf } from './field-values.js';
import { readFunction } from './param-names.js';
import { isIdentifier, sourceTokens } from './tokens.js';

export interface Declarations {
  /** With the fields that its constructor assigns. A compiler may have rewritten a member so that it is missed. */
  readonly members: readonly DeclaredMember[];
  /** Whether it has `new` with the name that is bound within its body, which no decorator can point at a replacement. */
  readonly buildsItself: boolean;
}

/** The bodies of a class's instance methods that mention `this` or `super`. Field initialisers count as the constructor's. */
export type Code = readonly (readonly [name: string, tokens: Tokens])[];

const MODIFIER = /^(static|async|get|set|accessor|\*)$/;

const known = new WeakMap<Class, Declarations>();
/** Tokens take many times the memory of their text. So they are kept only for base classes, and the class just read. */
const codeOfBases = new WeakMap<Class, Code>();
let last: { readonly source: string; readonly code: Code } | undefined;

export function declarationsOf(given: Class): Declarations {
  const type = unwrapClass(given);
  if (!known.has(type)) read(type);
  const found = known.get(type)!;
  const { members } = factsOf(type) ?? {};
  return members ? { ...found, members } : found;
}

export function codeOf(given: Class, isBase: boolean): Code {
  const type = unwrapClass(given);
  const code = codeOfBases.get(type) ?? (last?.source === writtenSourceOf(type) ? last.code : read(type));
  if (isBase) codeOfBases.set(type, code);
  return code;
}

function read(type: Class): Code {
  const source = writtenSourceOf(type);
  const { code, ...declarations } = readClass([...sourceTokens(source)]);
  if (!known.has(type)) known.set(type, declarations);
  return (last = { source, code }).code;
}

function readClass(tokens: Tokens): Declarations & { readonly code: Code } {
  const name = tokens[1]?.text;
  const buildsItself =
    tokens[0]?.text === 'class' &&
    isIdentifier(name) &&
    tokens.some(({ text }, at) => text === 'new' && tokens[at + 1]?.text === name && tokens[at + 2]?.text !== '.');
  const body = tokens.slice(tokens.findLastIndex(({ text, depth }) => text === '{' && depth === 0) + 1, -1);
  const code: [string, Tokens][] = tokens[0]?.text === 'class' ? [] : [['constructor', body]];
  const members = code.length === 0 ? readMembers(body, code) : assignedIn(body, readFunction(tokens.values()));
  const usesObject = (each: Tokens): boolean =>
    each.some(({ text }, at) => isThis(text) || (text === 'super' && each[at + 1]?.text === '.'));
  return { members, buildsItself, code: code.filter(([, each]) => usesObject(each)) };
}

function readMembers(tokens: Tokens, code: [string, Tokens][]): DeclaredMember[] {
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
      const body = tokens.slice(open + 1, at);
      if (name !== undefined && !isStatic) code.push([name, body]);
      if (name === 'constructor' && !isStatic) members.push(...assignedIn(body, fn.params));
      else if (name !== undefined) members.push({ name, form, isStatic, fn });
    } else {
      const value = text(at + 1) === '=' ? expressionAt(tokens, at + 2) : [];
      if (value.length > 0) at += value.length + 1;
      const assignment = ['this', '.', name ?? '', '='].map((each) => ({ ...tokens[at]!, text: each, depth: 1 }));
      if (!isStatic && value.some((each) => isThis(each.text))) code.push(['constructor', [...assignment, ...value]]);
      if (!modifiers.includes('accessor')) members.push(...fieldOf(name, value, isStatic));
    }
  }
  return members;
}

/** The fields that a constructor's own statements make. */
function assignedIn(tokens: Tokens, params: ParamNames): DeclaredMember[] {
  const members: DeclaredMember[] = [];
  const text = (at: number): string => tokens[at]?.text ?? '';
  for (let at = 0; at < tokens.length; at++) {
    at = endOfDeferred(tokens, at) ?? at;
    if (!isThis(text(at))) continue;
    if (text(at + 1) === '.' && text(at + 3) === '=') {
      members.push(...fieldOf(nameIn(text(at + 2)), expressionAt(tokens, at + 4), false, params));
    } else if (FIELD_DEFINER.test(text(at - 2))) {
      members.push(
        ...fieldOf(quoted(text(at + 2)), text(at + 3) === ',' ? expressionAt(tokens, at + 4) : [], false, params),
      );
    }
  }
  return members;
}

function nameIn(text: string): string | undefined {
  return isIdentifier(text.replace(/^#/, '')) || /^\d/.test(text) ? text : quoted(text);
}

function quoted(text: string): string | undefined {
  return /^["']/.test(text) ? text.slice(1, -1) : undefined;
}
