import { isObject } from '../intrinsics.js';
import { HeddleError, show } from '../errors.js';
import { isEqual } from './equality.js';
import { format } from './format.js';

/** Stands for the values that it accepts. Those of {@link arg} are such, as are Jest's and Vitest's asymmetric matchers. */
export interface ArgumentMatcher<Value = unknown> {
  /** Whether the value is accepted. */
  asymmetricMatch(value: Value): boolean;
}

/** What `arg.rest()` gives. It is no matcher of one value, so it fits nowhere but last. */
export interface AnyRest {
  /** Keeps other objects from passing for one. */
  readonly [Symbol.toStringTag]: 'AnyRest';
}

export const REST: AnyRest = Object.freeze({ [Symbol.toStringTag]: 'AnyRest' } as const);

const PRIMITIVES = ['String', 'Number', 'Boolean', 'BigInt', 'Symbol', 'Function'];

class Matcher implements ArgumentMatcher {
  readonly asymmetricMatch: (value: unknown) => boolean;
  readonly #describe: () => string;

  constructor(describe: () => string, accepts: (value: unknown) => boolean) {
    this.asymmetricMatch = accepts;
    this.#describe = describe;
  }

  toAsymmetricMatcher(): string {
    return this.#describe();
  }
}

/**
 * Matchers for {@link Interaction.with}. They work at any depth in an expected value.
 *
 * @example
 * ```ts
 * s.on('send').with({ to: arg.not('root'), body: arg.ofType(String) }, arg.rest());
 * ```
 */
export const arg = Object.freeze({
  /** Any one argument, `undefined` and `null` included. */
  any(): ArgumentMatcher {
    return new Matcher(
      () => 'arg.any()',
      () => true,
    );
  },

  /** Any further arguments, or none. It comes last. */
  rest(): AnyRest {
    return REST;
  },

  /** An instance of the class. `String`, `Number`, `Boolean`, `BigInt` and `Symbol` accept their primitives. */
  ofType(type: { readonly prototype: unknown; readonly name: string }): ArgumentMatcher {
    if (typeof type !== 'function' || !isObject(Reflect.get(type, 'prototype'))) {
      throw new HeddleError('ERR_ASPECT', `arg.ofType() needs a class, such as String or Date, but got ${show(type)}.`);
    }
    const { name } = type as { name: string };
    return new Matcher(
      () => `arg.ofType(${name})`,
      (value) => isOfType(value, type),
    );
  },

  /** Anything that the value or matcher does not accept. */
  not(unwanted: unknown): ArgumentMatcher {
    if (unwanted === REST)
      throw new HeddleError('ERR_ASPECT', 'arg.rest() cannot be negated. Give a value or a matcher.');
    return new Matcher(
      () => `arg.not(${format(unwanted)})`,
      (value) => !isEqual(unwanted, value),
    );
  },

  /** A value for which the predicate holds. It may be asked more than once, so it should have no effects. */
  that<Value>(predicate: (value: Value) => boolean): ArgumentMatcher<Value> {
    if (typeof predicate !== 'function') {
      throw new HeddleError('ERR_ASPECT', `arg.that() needs a predicate, but got ${show(predicate)}.`);
    }
    return new Matcher(
      () => `arg.that(${predicate.name || String(predicate).replace(/\s+/g, ' ')})`,
      (value) => answerOf(predicate(value as Value)),
    );
  },
});

function answerOf(answer: unknown): boolean {
  if (Object.prototype.toString.call(answer) !== '[object Promise]') return Boolean(answer);
  (answer as Promise<unknown>).catch(() => undefined);
  throw new HeddleError(
    'ERR_ASPECT',
    'The predicate of arg.that() returned a promise. It must answer at once: drop async.',
  );
}

function isOfType(value: unknown, type: CallableFunction): boolean {
  if (value instanceof type) return true;
  if (!isNative(type)) return false;
  if (PRIMITIVES.includes(type.name)) return typeof value === type.name.toLowerCase();
  // Under Jest, what Node's own modules make is an instance of another realm's Error, Array or Object.
  for (let at = isObject(value) ? Reflect.getPrototypeOf(value) : null; at; at = Reflect.getPrototypeOf(at)) {
    const own: unknown = Reflect.getOwnPropertyDescriptor(at, 'constructor')?.value;
    if (typeof own === 'function' && own.name === type.name && isNative(own)) return true;
  }
  return false;
}

function isNative(type: object): boolean {
  return /\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(type));
}
