/**
 * Users may weave `Array`, `Map`, `Promise` and the like, on which Heddle itself stands. So the code that runs during a
 * call uses only what is captured here, and all other code runs `internally`, where woven built-ins pass through.
 */

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

export const { apply, defineProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;
export const construct = Reflect.construct as (type: object, args: ArrayLike<unknown>, newTarget: object) => object;
export const call = Function.prototype.call.bind(Function.prototype.call) as AnyFunction;
export const isArray = Array.isArray as (value: unknown) => value is unknown[];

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
