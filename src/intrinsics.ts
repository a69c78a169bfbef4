/**
 * Users may weave `Array`, `Map`, `Promise` and the like, on which Heddle itself stands. So the code that runs during a
 * call uses only what is captured here, and all other code runs `internally`, where woven built-ins pass through.
 */

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

export const { apply, defineProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;
export const construct = Reflect.construct as (type: object, args: ArrayLike<unknown>, newTarget: object) => object;
export const call = Function.prototype.call.bind(Function.prototype.call) as AnyFunction;
export const isArray = Array.isArray as (value: unknown) => value is unknown[];
const functionToString = Function.prototype.toString as AnyFunction;
const isPrototypeOf = Object.prototype.isPrototypeOf as AnyFunction;

export const engine = { depth: 0 };

export function internally<Result>(work: () => Result): Result {
  engine.depth++;
  try {
    return work();
  } finally {
    engine.depth--;
  }
}

export function copyArgs(args: ArrayLike<unknown>): unknown[] {
  switch (args.length) {
    case 0:
      return [];
    case 1:
      return [args[0]];
    case 2:
      return [args[0], args[1]];
    default:
      return apply(toArray, undefined, args) as unknown[];
  }
}

function toArray(...args: unknown[]): unknown[] {
  return args;
}

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** How a function is declared. This reads the same in every realm. */
export function functionForm(
  fn: object,
): 'Function' | 'AsyncFunction' | 'GeneratorFunction' | 'AsyncGeneratorFunction' {
  const prototype = getPrototypeOf(fn) as { [Symbol.toStringTag]?: unknown } | null;
  const tag = prototype === Function.prototype ? undefined : prototype?.[Symbol.toStringTag];
  return tag === 'AsyncFunction' || tag === 'GeneratorFunction' || tag === 'AsyncGeneratorFunction' ? tag : 'Function';
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = getPrototypeOf(value);
  return prototype === null || getPrototypeOf(prototype) === null;
}

export function sourceOf(fn: object): string {
  return apply(functionToString, fn, []) as string;
}

export function isClass(fn: object): boolean {
  if (getOwnPropertyDescriptor(fn, 'prototype')?.writable !== false) return false;
  // A frozen old-style function has a fixed prototype too.
  return /^class\b|\{\s*\[native code\]\s*\}$/.test(sourceOf(fn));
}

/** Whether a function is the platform's. A bound function prints as native code too, but with no name. */
export function isBuiltIn(fn: { readonly name: string }): boolean {
  const source = sourceOf(fn);
  return (
    source.length < 80 && /^function [^(]+\(\) \{\s*\[native code\]\s*\}$/.test(source) && !fn.name.startsWith('bound ')
  );
}

export function inheritsFrom(value: unknown, prototype: object): boolean {
  return apply(isPrototypeOf, prototype, [value]) as boolean;
}

/** A function that runs `method` when it is called, and passes `new` through to an old-style function. */
export function constructible(method: AnyFunction, type: AnyFunction): AnyFunction {
  return function wrapper(this: unknown, ...args: unknown[]): unknown {
    const newTarget = new.target as unknown as AnyFunction | undefined;
    return newTarget ? construct(type, args, newTarget === wrapper ? type : newTarget) : apply(method, this, args);
  };
}
