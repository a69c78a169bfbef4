import type { Advice } from 'heddle';
import { injectedFor, needsTokens } from 'heddle/internal/injection';
import { badOptions, rule, show, type Rule } from './options.js';

/** An option whose value comes from a container. It is plain data, so config can say the same: `{ injected: DB }`. */
export interface Injected {
  /** The token: a string, a symbol or a class. */
  readonly injected: string | symbol | object;
}

/**
 * Stands for the `adapter`, `store`, `redis`, `logger`, `tracer` or `meter` of an aspect. Each call takes the value from
 * the container that resolved its object, and is `ERR_ASPECT` if none did.
 *
 * @example
 * ```ts
 * class Orders {
 *   @Transactional({ adapter: injected('DB') })
 *   async place(order: Order) {}
 * }
 * ```
 */
export function injected(token: Injected['injected']): Injected {
  const option = { injected: token };
  if (isInjected(option)) return option;
  const hint = token === undefined ? ' If it is imported, look for a circle of imports.' : '';
  throw badOptions(`injected takes a token, such as a string, a symbol or a class, but got ${show(token)}.${hint}`);
}

export function isInjected(option: unknown): option is Injected {
  if (typeof option !== 'object' || option === null || Object.keys(option).join() !== 'injected') return false;
  // An instance may have a field of that name.
  if (Reflect.getPrototypeOf(Reflect.getPrototypeOf(option) ?? Object.prototype) !== null) return false;
  const token: unknown = (option as Injected).injected;
  return typeof token === 'string' ? token !== '' : typeof token === 'symbol' || Object(token) === token;
}

/** An option that is an object, and may come from a container. */
export class ObjectOption<Value extends object> {
  /** Accepts a value, or a token. */
  readonly rule: Rule;
  readonly #subject: string;
  readonly #valueRule: Rule;

  constructor(aspect: string, name: string, valueRule: Rule) {
    const { wanted, test } = valueRule;
    this.rule = rule(`${wanted}, or injected(token)`, (value) => test(value) || isInjected(value));
    this.#subject = `The option ${name} of ${aspect}`;
    this.#valueRule = valueRule;
  }

  /**
   * Makes the function that gives what `build` makes of the option's value, for the object of a call. A value that was
   * given directly is built now. An injected one is built when it is first got, and forgotten with the value.
   */
  use<State>(given: Value | Injected, build: (value: Value) => State): (receiver: unknown) => State {
    if (!isInjected(given)) {
      const state = build(given);
      return () => state;
    }
    const token = given.injected;
    const states = new WeakMap<Value, State>();
    return (receiver) => {
      const value = injectedFor(receiver, token) as Value;
      let state = states.get(value);
      if (state === undefined) states.set(value, (state = build(this.#checked(value, token))));
      return state;
    };
  }

  #checked(value: Value, token: unknown): Value {
    if (this.#valueRule.test(value)) return value;
    const source = `injected(${typeof token === 'function' ? token.name : show(token)})`;
    const got = value instanceof Promise ? 'a promise' : show(value);
    throw badOptions(`${this.#subject} must be ${this.#valueRule.wanted}, but ${source} gave ${got}.`);
  }
}

/** Declares the tokens among an advice's options, so that `verify()` can check them. */
export function injecting(advice: Advice, ...options: unknown[]): Advice {
  needsTokens(
    advice,
    options.filter(isInjected).map((option) => option.injected),
  );
  return advice;
}
