import type { Nothing } from '../advice/advice.js';
import { declare, type AdviceKind, type AdviceOptions } from '../advice/declaration.js';
import type {
  JoinPoint,
  JoinPointOf,
  ProceedingJoinPoint,
  ProceedingJoinPointOf,
  ResultOf,
  Settled,
} from '../advice/join-point.js';
import { checkOptions } from '../advice/options.js';
import { HeddleError } from '../errors.js';
import { isPlainObject } from '../intrinsics.js';
import { parseNamed } from '../pointcut/named.js';
import type { PointcutLike } from '../pointcut/pointcut.js';
import type { TypedPointcut } from '../pointcut/typed.js';
import {
  classDecoratedBy,
  decoratedBy,
  needsParentheses,
  requireParentheses,
  type ClassDecoration,
} from './decorated.js';
import { expectAspect, noteAspect } from './stray-advice.js';

/** The options of {@link Aspect}. */
export interface AspectOptions {
  /** Lower is further out. The default is the parent aspect's order, or 0. */
  readonly order?: number | undefined;
  /** Names the aspect in `explain` and in errors. The default is the class's name. */
  readonly name?: string | undefined;
  /** Makes all its advice {@link AdviceOptions.strict | strict}. The default is the parent aspect's setting. */
  readonly strict?: boolean | undefined;
  /** Named pointcuts, which its advice refers to as `name()`, and which config can replace. */
  readonly pointcuts?: Readonly<Record<string, PointcutLike>> | undefined;
}

/** A decorator for an advice method of the type `Method`, under `experimentalDecorators` and standard decorators alike. */
export interface AdviceDecoration<Method> {
  /** As a standard decorator. */
  (method: Method, context: { readonly kind: 'method'; readonly static: false; readonly private: false }): void;
  /** Under `experimentalDecorators`. */
  (prototype: object, key: string | symbol, descriptor: { readonly value?: Method }): void;
}

/** Advice for an untyped pointcut. Its author may narrow the parameters, since no compiler can check them. */
export type AdviceMethod<Point, Returns> = { method(jp: Point, outcome: never): Returns }['method'];

/**
 * Marks an aspect class. Its subclasses are aspects too, and inherit its advice.
 *
 * @example
 * ```ts
 * @Aspect({ order: 0 })
 * class Authorization {
 *   @Before('*Fizz*')
 *   authorize({ args: [credential] }: JoinPoint): void {
 *     if (credential !== 'open sesame') throw new Error('Refused');
 *   }
 * }
 * ```
 */
export function Aspect(options?: AspectOptions): ClassDecoration;
export function Aspect(...given: unknown[]): ClassDecoration {
  requireParentheses('@Aspect', given);
  // Without its parentheses, a legacy class decorator is given only the class.
  if (typeof given[0] === 'function') throw needsParentheses('@Aspect');
  const [options = {}] = given as [AspectOptions?];
  checkOptions('@Aspect()', options, {
    order: 'a number',
    name: 'a string',
    strict: 'true or false',
    pointcuts: 'an object',
  });
  const mark = {
    name: options.name,
    order: options.order,
    strict: options.strict,
    pointcuts: parseNamed(options.pointcuts ?? {}),
  };
  return (...args) => {
    const { type, notes } = classDecoratedBy('@Aspect', args);
    notes.aspect = mark;
    noteAspect(type);
  };
}

/**
 * Marks advice that runs before the method, and throws to refuse the call. The pointcut is from {@link on}, so the
 * join point is typed.
 */
export function Before<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  options?: AdviceOptions,
): AdviceDecoration<(jp: JoinPointOf<Target, Name>) => Nothing>;
/** Marks advice that runs before the method, and throws to refuse the call. */
export function Before(
  pointcut?: PointcutLike,
  options?: AdviceOptions,
): AdviceDecoration<AdviceMethod<JoinPoint, Nothing>>;
/**
 * Marks advice that runs before the method, and throws to refuse the call. It has no pointcut: config gives one, or
 * its aspect goes to {@link Advise}.
 */
export function Before(options: AdviceOptions): AdviceDecoration<AdviceMethod<JoinPoint, Nothing>>;
export function Before(...given: unknown[]): unknown {
  return adviceDecorator('@Before', 'before', given);
}

/**
 * Marks advice that gets the result, or the promise's value, as its second parameter. The pointcut is from {@link on},
 * so the join point is typed.
 */
export function AfterReturning<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  options?: AdviceOptions,
): AdviceDecoration<(jp: JoinPointOf<Target, Name>, result: Settled<ResultOf<Target, Name>>) => Nothing>;
/** Marks advice that gets the result, or the promise's value, as its second parameter. */
export function AfterReturning(
  pointcut?: PointcutLike,
  options?: AdviceOptions,
): AdviceDecoration<AdviceMethod<JoinPoint, Nothing>>;
/**
 * Marks advice that gets the result, or the promise's value, as its second parameter. It has no pointcut: config gives
 * one, or its aspect goes to {@link Advise}.
 */
export function AfterReturning(options: AdviceOptions): AdviceDecoration<AdviceMethod<JoinPoint, Nothing>>;
export function AfterReturning(...given: unknown[]): unknown {
  return adviceDecorator('@AfterReturning', 'afterReturning', given);
}

/**
 * Marks advice that gets what the method threw, or rejected with, as its second parameter. The pointcut is from
 * {@link on}, so the join point is typed.
 */
export function AfterThrowing<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  options?: AdviceOptions,
): AdviceDecoration<(jp: JoinPointOf<Target, Name>, error: unknown) => Nothing>;
/** Marks advice that gets what the method threw, or rejected with, as its second parameter. */
export function AfterThrowing(
  pointcut?: PointcutLike,
  options?: AdviceOptions,
): AdviceDecoration<AdviceMethod<JoinPoint, Nothing>>;
/**
 * Marks advice that gets what the method threw, or rejected with, as its second parameter. It has no pointcut: config
 * gives one, or its aspect goes to {@link Advise}.
 */
export function AfterThrowing(options: AdviceOptions): AdviceDecoration<AdviceMethod<JoinPoint, Nothing>>;
export function AfterThrowing(...given: unknown[]): unknown {
  return adviceDecorator('@AfterThrowing', 'afterThrowing', given);
}

/**
 * Marks advice that runs once the method has ended, either way. The pointcut is from {@link on}, so the join point is
 * typed.
 */
export function After<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  options?: AdviceOptions,
): AdviceDecoration<(jp: JoinPointOf<Target, Name>) => Nothing>;
/** Marks advice that runs once the method has ended, either way. */
export function After(
  pointcut?: PointcutLike,
  options?: AdviceOptions,
): AdviceDecoration<AdviceMethod<JoinPoint, Nothing>>;
/**
 * Marks advice that runs once the method has ended, either way. It has no pointcut: config gives one, or its aspect
 * goes to {@link Advise}.
 */
export function After(options: AdviceOptions): AdviceDecoration<AdviceMethod<JoinPoint, Nothing>>;
export function After(...given: unknown[]): unknown {
  return adviceDecorator('@After', 'after', given);
}

/**
 * Marks advice that runs in the method's place, and calls `jp.proceed()` to run it. The pointcut is from {@link on},
 * so the join point is typed.
 */
export function Around<Target, Name extends keyof Target>(
  pointcut: TypedPointcut<Target, Name>,
  options?: AdviceOptions,
): AdviceDecoration<(jp: ProceedingJoinPointOf<Target, Name>) => ResultOf<Target, Name>>;
/** Marks advice that runs in the method's place, and calls `jp.proceed()` to run it. */
export function Around(
  pointcut?: PointcutLike,
  options?: AdviceOptions,
): AdviceDecoration<AdviceMethod<ProceedingJoinPoint, unknown>>;
/**
 * Marks advice that runs in the method's place, and calls `jp.proceed()` to run it. It has no pointcut: config gives
 * one, or its aspect goes to {@link Advise}.
 */
export function Around(options: AdviceOptions): AdviceDecoration<AdviceMethod<ProceedingJoinPoint, unknown>>;
export function Around(...given: unknown[]): unknown {
  return adviceDecorator('@Around', 'around', given);
}

function adviceDecorator(decorator: string, kind: AdviceKind, given: readonly unknown[]): (...args: unknown[]) => void {
  requireParentheses(decorator, given);
  const [pointcut, options] = given.length === 1 && isPlainObject(given[0]) ? [undefined, given[0]] : given;
  const declaration = declare(`${decorator}()`, kind, pointcut, options);
  return (...args) => {
    const decorated = decoratedBy(decorator, args);
    if (decorated.on !== 'method' || decorated.isStatic || decorated.isPrivate) {
      const place = decorated.on === 'class' ? `the class ${decorated.type.name}` : String(decorated.key);
      throw new HeddleError(
        'ERR_ASPECT',
        `${decorator} is on ${place}, but advice must be a public instance method of an @Aspect() class.`,
      );
    }
    const { key, notes } = decorated;
    // Of two on one method, the upper is applied last, and is further out.
    const below = notes.adviceMethods.findIndex((method) => method.key === key);
    notes.adviceMethods.splice(below < 0 ? notes.adviceMethods.length : below, 0, { ...declaration, key });
    expectAspect(decorator, decorated);
  };
}
