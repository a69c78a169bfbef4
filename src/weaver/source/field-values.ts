/** Tells from its text what a field starts out as. */

import { branchesOf, callIn, isThis, outline, type Tokens } from './expressions.js';
import type { DeclaredFunction, DeclaredMember } from './facts.js';
import { readFunction } from './param-names.js';

/** What compilers make of a field, `__publicField(this, "name", value)`, and the calls that they put around its value. */
export const FIELD_DEFINER = /^_+(publicField|define_?[pP]roperty)\d*$/;
export const VALUE_CARRIER = /^(__name|__setFunctionName|__runInitializers|_init_\w+?)\d*$/;

/** A function that is known to be one, but not which parameters it has. */
export const SOME_FUNCTION: DeclaredFunction = { isAsync: false, params: [] };

/** Whether a function of this name is the platform's, and so gives data though it takes a callback: `map`, `setTimeout`. */
export function givesData(callee: string): boolean {
  return (
    /^(set(Timeout|Interval|Immediate)|subscribe|on)$/.test(callee) ||
    [Array, Array.prototype, Promise.prototype, String.prototype, Object].some((each) => callee in each)
  );
}

/** `params` are those of the constructor that assigns it. A field that only wraps or binds its own method is no new member. */
export function fieldOf(
  name: string | undefined,
  given: Tokens,
  isStatic: boolean,
  params: readonly unknown[] = [],
): DeclaredMember[] {
  const value = carried(given);
  if (name === undefined || wrapsItself(name, value)) return [];
  const fn = functionIn(value);
  const call = branchesOf(value) ? undefined : callIn(value);
  const isParameter = value.length === 1 && params.includes(value[0]!.text);
  const from = isParameter
    ? 'parameter'
    : !fn && call?.callee && value[0]!.text !== 'new' && !givesData(call.callee)
      ? 'call'
      : undefined;
  return [{ name, form: 'field', isStatic, fn, ...(from && { from }) }];
}

export function wrapsItself(name: string, value: Tokens): boolean {
  const mentions = value.some(
    ({ text }, at) => isThis(text) && value[at + 2]?.text === name && value[at + 3]?.text !== '(',
  );
  return mentions && callIn(value) !== undefined && !isLiteral(value);
}

/** The value, without the brackets and the calls that a compiler has put around it. */
function carried(value: Tokens): Tokens {
  const call = isLiteral(value) || branchesOf(value) ? undefined : callIn(value);
  if (!call || (call.callee !== undefined && !VALUE_CARRIER.test(call.callee))) return value;
  return carried(
    (/name/i.test(call.callee ?? '') && call.callee!.startsWith('__') ? call.args[0] : call.args.at(-1)) ?? [],
  );
}

function isLiteral(value: Tokens): boolean {
  return /^(async )?(function |(\( \)|\S+) => )/.test(outline(value));
}

/** A function that is written out, bound, or made from one of those by a call such as `debounce(() => …)`. */
export function functionIn(given: Tokens): DeclaredFunction | undefined {
  const value = carried(given);
  if (isLiteral(value))
    return { isAsync: /^async (?!=>)/.test(outline(value)), params: readFunction(value.values(), value[0]!.depth) };
  const branches = branchesOf(value);
  if (branches) return branches.every(functionIn) ? SOME_FUNCTION : undefined;
  const { callee = '', args = [] } = callIn(value) ?? {};
  if (callee === 'bind' && outline(value).endsWith('. bind ( )')) return SOME_FUNCTION;
  return value[0]?.text !== 'new' && !givesData(callee) && args.some(functionIn) ? SOME_FUNCTION : undefined;
}
