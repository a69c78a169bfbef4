import { lineageOf } from '../../advice/lineage.js';
import { sourceOf } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { factsOf, type ParamNames } from './facts.js';
import { isIdentifier, sourceTokens, type SourceToken } from './tokens.js';

const known = new WeakMap<object, ParamNames | undefined>();

export function paramNamesOf(fn: object): ParamNames {
  return remembered(fn, readFunction) ?? [];
}

/** A class with no constructor of its own takes its parent's parameters. */
export function constructorParamNamesOf(type: Class): ParamNames {
  for (const ancestor of lineageOf(type)) {
    const names = remembered(ancestor, readConstructor);
    if (names) return names;
  }
  return [];
}

function remembered(
  fn: object,
  read: (tokens: Iterator<SourceToken, undefined>) => ParamNames | undefined,
): ParamNames | undefined {
  if (!known.has(fn)) known.set(fn, Object.freeze(factsOf(fn)?.paramNames ?? read(sourceTokens(sourceOf(fn)))));
  return known.get(fn);
}

/** Reads the parameters of the function whose tokens these are. */
export function readFunction(tokens: Iterator<SourceToken, undefined>, depth = 0): ParamNames {
  let previous = '';
  for (let token; (token = tokens.next().value); previous = token.text) {
    if (token.depth === depth && token.text === '=>') return [previous];
    if (token.depth === depth && token.text === '(') return readList(tokens, depth + 1);
  }
  return [];
}

function readConstructor(tokens: Iterator<SourceToken, undefined>): ParamNames | undefined {
  if (tokens.next().value?.text !== 'class') return readFunction(tokens);
  let [earlier, previous] = ['', ''];
  for (let token; (token = tokens.next().value); [earlier, previous] = [previous, token.text]) {
    const isConstructor = previous === 'constructor' && earlier !== '.' && earlier !== 'static';
    if (isConstructor && token.depth === 1 && token.text === '(') return readList(tokens, 2);
  }
  return undefined;
}

function readList(tokens: Iterator<SourceToken, undefined>, depth: number): ParamNames {
  const names: (string | undefined)[] = [];
  let atStart = true;
  for (let token; (token = tokens.next().value) && token.depth >= depth;) {
    if (token.depth > depth || token.text === '...') continue;
    if (atStart) names.push(isIdentifier(token.text) ? token.text : undefined);
    atStart = token.text === ',';
  }
  return names;
}
