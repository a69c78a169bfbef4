import { HeddleError, show } from '../errors.js';
import type { PointcutLike } from '../pointcut/pointcut.js';
import type { TypedPointcut } from '../pointcut/typed.js';
import { declare, type AdviceKind, type AdviceOptions, type Declaration } from './declaration.js';
import type { AnyFunction } from '../intrinsics.js';
import type {
  JoinPoint,
  JoinPointOf,
  ProceedingJoinPoint,
  ProceedingJoinPointOf,
  ResultOf,
  Settled,
} from './join-point.js';

/** One advice, made by {@link before}, {@link around} or the like. It is an aspect on its own, and is immutable. */
export interface Advice {
  /** Keeps other objects from passing for one. */
  readonly [Symbol.toStringTag]: 'Advice';
  /** When it runs. */
  readonly kind: AdviceKind;
}

/** What before- and after-advice returns: nothing, or on an asynchronous method a promise of nothing. */
export type Nothing = void | PromiseLike<void>;

export class FunctionAdvice implements Advice {
  readonly kind: AdviceKind;
  readonly declaration: Declaration;
  readonly fn: AnyFunction;

  constructor(kind: AdviceKind, args: readonly unknown[]) {
    const hasPointcut = typeof args[1] === 'function' || typeof args[0] !== 'function';
    const [pointcut, fn, options] = hasPointcut ? args : [undefined, ...args];
    if (typeof fn !== 'function') {
      throw new HeddleError(
        'ERR_ASPECT',
        `${kind}() needs a function, but got ${show(fn)}. Write ${kind}(pointcut, fn).`,
      );
    }
    this.kind = kind;
    this.declaration = declare(`${kind}()`, kind, pointcut, options);
    this.fn = fn as AnyFunction;
  }

  get [Symbol.toStringTag](): 'Advice' {
    return 'Advice';
  }
}

/**
 * Advice that runs before the method, and throws to refuse the call. The pointcut is from {@link on}, so the join
 * point is typed.
 */
export function before<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  fn: (jp: JoinPointOf<Target, Name>) => Nothing,
  options?: AdviceOptions,
): Advice;
/**
 * Advice that runs before the method, and throws to refuse the call. Returning `false` is an error, not a refusal.
 *
 * @example
 * ```ts
 * weave(FizzResource, before('*Fizz*', ({ args: [credential] }) => authorize(credential)));
 * ```
 */
export function before(
  pointcut: PointcutLike | undefined,
  fn: (jp: JoinPoint) => Nothing,
  options?: AdviceOptions,
): Advice;
/**
 * Advice that runs before the method, and throws to refuse the call. It has no pointcut: config gives one, or it goes
 * to {@link Advise} or {@link advise}.
 */
export function before(fn: (jp: JoinPoint) => Nothing, options?: AdviceOptions): Advice;
export function before(...args: unknown[]): Advice {
  return new FunctionAdvice('before', args);
}

/**
 * Advice that sees the result, or the promise's value, once the method has succeeded. The pointcut is from {@link on},
 * so the join point is typed.
 */
export function afterReturning<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  fn: (jp: JoinPointOf<Target, Name>, result: Settled<ResultOf<Target, Name>>) => Nothing,
  options?: AdviceOptions,
): Advice;
/** Advice that sees the result, or the promise's value, once the method has succeeded. It cannot replace the result. */
export function afterReturning(
  pointcut: PointcutLike | undefined,
  fn: (jp: JoinPoint, result: unknown) => Nothing,
  options?: AdviceOptions,
): Advice;
/**
 * Advice that sees the result, or the promise's value, once the method has succeeded. It has no pointcut: config gives
 * one, or it goes to {@link Advise} or {@link advise}.
 */
export function afterReturning(fn: (jp: JoinPoint, result: unknown) => Nothing, options?: AdviceOptions): Advice;
export function afterReturning(...args: unknown[]): Advice {
  return new FunctionAdvice('afterReturning', args);
}

/**
 * Advice that sees what the method threw or rejected with. The pointcut is from {@link on}, so the join point is
 * typed.
 */
export function afterThrowing<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  fn: (jp: JoinPointOf<Target, Name>, error: unknown) => Nothing,
  options?: AdviceOptions,
): Advice;
/** Advice that sees what the method threw or rejected with. That goes on to the caller, unless the advice throws. */
export function afterThrowing(
  pointcut: PointcutLike | undefined,
  fn: (jp: JoinPoint, error: unknown) => Nothing,
  options?: AdviceOptions,
): Advice;
/**
 * Advice that sees what the method threw or rejected with. It has no pointcut: config gives one, or it goes to
 * {@link Advise} or {@link advise}.
 */
export function afterThrowing(fn: (jp: JoinPoint, error: unknown) => Nothing, options?: AdviceOptions): Advice;
export function afterThrowing(...args: unknown[]): Advice {
  return new FunctionAdvice('afterThrowing', args);
}

/**
 * Advice that runs once the method has ended, either way, as `finally` does. The pointcut is from {@link on}, so the
 * join point is typed.
 */
export function after<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  fn: (jp: JoinPointOf<Target, Name>) => Nothing,
  options?: AdviceOptions,
): Advice;
/** Advice that runs once the method has ended, either way, as `finally` does. */
export function after(
  pointcut: PointcutLike | undefined,
  fn: (jp: JoinPoint) => Nothing,
  options?: AdviceOptions,
): Advice;
/**
 * Advice that runs once the method has ended, either way, as `finally` does. It has no pointcut: config gives one, or
 * it goes to {@link Advise} or {@link advise}.
 */
export function after(fn: (jp: JoinPoint) => Nothing, options?: AdviceOptions): Advice;
export function after(...args: unknown[]): Advice {
  return new FunctionAdvice('after', args);
}

/**
 * Advice that runs in the method's place, and whose result is the call's. The pointcut is from {@link on}, so the join
 * point is typed.
 */
export function around<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  fn: (jp: ProceedingJoinPointOf<Target, Name>) => ResultOf<Target, Name>,
  options?: AdviceOptions,
): Advice;
/**
 * Advice that runs in the method's place, and whose result is the call's. An `async` one needs an asynchronous method.
 *
 * @example
 * ```ts
 * weave(Greeter, around('greet', (jp) => `${jp.proceed()}!`));
 * ```
 */
export function around(
  pointcut: (PointcutLike & { readonly selects?: undefined }) | undefined,
  fn: (jp: ProceedingJoinPoint) => unknown,
  options?: AdviceOptions,
): Advice;
/**
 * Advice that runs in the method's place, and whose result is the call's. It has no pointcut: config gives one, or it
 * goes to {@link Advise} or {@link advise}.
 */
export function around(fn: (jp: ProceedingJoinPoint) => unknown, options?: AdviceOptions): Advice;
export function around(...args: unknown[]): Advice {
  return new FunctionAdvice('around', args);
}
