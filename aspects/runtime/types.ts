import { builtin } from './host.js';

/** The part of Node's `util.types` that the aspects use. */
interface TypeChecks {
  isAnyArrayBuffer(value: unknown): value is ArrayBufferLike;
  isBoxedPrimitive(value: unknown): boolean;
  isDate(value: unknown): value is Date;
  isMap(value: unknown): value is Map<unknown, unknown>;
  isNativeError(value: unknown): value is Error;
  isPromise(value: unknown): value is Promise<unknown>;
  isProxy(value: unknown): boolean;
  isRegExp(value: unknown): value is RegExp;
  isSet(value: unknown): value is Set<unknown>;
}

let checks: TypeChecks | undefined;

/** Node's checks work across realms, as Jest needs, and run none of a Proxy's traps. A browser gets `instanceof`. */
export function types(): TypeChecks {
  return (checks ??= builtin('node:util')?.types ?? {
    isAnyArrayBuffer: (value) => value instanceof ArrayBuffer,
    isBoxedPrimitive: (value) => [String, Number, Boolean, BigInt, Symbol].some((type) => value instanceof type),
    isDate: (value) => value instanceof Date,
    isMap: (value) => value instanceof Map,
    isNativeError: (value) => value instanceof Error,
    isPromise: (value) => value instanceof Promise,
    isProxy: () => false,
    isRegExp: (value) => value instanceof RegExp,
    isSet: (value) => value instanceof Set,
  });
}
