import type { AnnotationKey, MemberKind } from '../pointcut/member.js';

/** One call of an advised member, as its advice sees it. Each call has its own. */
export interface JoinPoint<Target = unknown, Args extends unknown[] = unknown[], Name extends PropertyKey = string> {
  /** The call's `this`. For construction, it is the class being built. */
  readonly target: Target;
  /** Change or replace these, and the inner advice and the method see the change. A write has the new value here. */
  args: Args;
  /** The member's name, such as `getFizzById`. */
  readonly name: Name;
  /** Whether it is a method, a read, a write, a construction, a missing method or a function. */
  readonly kind: MemberKind;
  /** The name of the most derived woven class. */
  readonly typeName: string;
  /** Such as `FizzResource.getFizzById`. */
  readonly signature: string;
  /** Whether the member is on the class, and not on its instances. */
  readonly isStatic: boolean;
  /** Whether the member is known before the call to be asynchronous, so that advice may return a promise. */
  readonly isAsync: boolean;
  /** The parameters' names, with `undefined` for a destructured one. Minifiers rename them. */
  readonly paramNames: readonly (string | undefined)[];
  /** In a write, the value before it. For an accessor this comes from its getter, unadvised. */
  readonly previous: unknown;
  /** The value of the nearest such annotation: on the member, on what it overrides, then on the class. */
  annotation<Value>(annotation: AnnotationKey<Value>): Value | undefined;
  /** Whether the annotation applies, with a value or without. */
  hasAnnotation(annotation: AnnotationKey): boolean;
}

/** The join point that around advice gets. */
export interface ProceedingJoinPoint<
  Target = unknown,
  Args extends unknown[] = unknown[],
  Name extends PropertyKey = string,
  Result = unknown,
> extends JoinPoint<Target, Args, Name> {
  /** Runs the inner advice and the method, with `args` or else this join point's own. Call it never, later or often. */
  readonly proceed: (args?: Args) => Result;
}

/** The join point of the method `Name`. For several names it is a union, which narrows on `name`. */
export type JoinPointOf<Target, Name extends keyof Target> = Name extends unknown
  ? NonNullable<Target[Name]> extends (...args: infer Args) => unknown
    ? JoinPoint<Target, Args, Name>
    : never
  : never;

/** As {@link JoinPointOf}, for around advice. */
export type ProceedingJoinPointOf<Target, Name extends keyof Target> = Name extends unknown
  ? NonNullable<Target[Name]> extends (...args: infer Args) => infer Result
    ? ProceedingJoinPoint<Target, Args, Name, Result>
    : never
  : never;

/** What the method `Name` returns. */
export type ResultOf<Target, Name extends keyof Target> = Name extends unknown
  ? NonNullable<Target[Name]> extends (...args: never) => infer Result
    ? Result
    : never
  : never;

/** What after-advice sees of a result: a promise's value, or what a generator finally returns. */
export type Settled<Result> =
  Result extends Promise<infer Value>
    ? Value
    : Result extends Generator<unknown, infer Value, never> | AsyncGenerator<unknown, infer Value, never>
      ? Value | undefined
      : Result;
