import { HeddleError, show } from '../errors.js';
import type { Class } from './member.js';
import { parse } from './parser.js';
import { ParsedPointcut, type Pointcut } from './pointcut.js';
import { join } from './tree.js';

/** A pointcut from {@link on}, which knows the class and the names of the methods that it selects. */
export interface TypedPointcut<Target, Name extends keyof Target> extends Pointcut {
  /** Carries the types. It is never set. */
  readonly selects:
    | {
        /** The instance type. */
        readonly target: Target;
        /** The names of the selected methods. */
        readonly name: Name;
      }
    | undefined;
}

/** The names of an object's methods. */
export type MethodName<Target> = {
  [Name in keyof Target]-?: NonNullable<Target[Name]> extends (...args: never) => unknown ? Name : never;
}[keyof Target] &
  string;

/** The glob's alternatives, with its braces expanded. */
type Alternatives<Glob extends string> = Glob extends `${infer Head}{${infer Choices}}${infer Tail}`
  ? Alternatives<`${Head}${Choice<Choices>}${Tail}`>
  : Glob;

/** The items of a list with commas. */
type Choice<List extends string> = List extends `${infer First},${infer Rest}`
  ? First | Choice<Rest extends ` ${infer Trimmed}` ? Trimmed : Rest>
  : List;

/** `true` if the glob matches the name. A character class counts as any one character. */
type Matches<Name extends string, Glob extends string> = Glob extends `${infer Char}${infer Rest}`
  ? Char extends '*'
    ? MatchesSuffix<Name, Rest>
    : Name extends `${infer First}${infer Others}`
      ? Char extends '['
        ? Matches<Others, Rest extends `${string}]${infer After}` ? After : Rest>
        : Char extends '?' | First
          ? Matches<Others, Rest>
          : false
      : false
  : Name extends ''
    ? true
    : false;

/** `true` if the glob matches the name from any position to its end. */
type MatchesSuffix<Name extends string, Glob extends string> =
  Matches<Name, Glob> extends true
    ? true
    : Name extends `${infer _}${infer Others}`
      ? MatchesSuffix<Others, Glob>
      : false;

/** Those of `Name` that the glob matches. A glob that is not a literal could match any. */
export type MatchingName<Name extends string, Glob extends string> = string extends Glob
  ? Name
  : Name extends unknown
    ? true extends Matches<Name, Alternatives<Glob>>
      ? Name
      : never
    : never;

/**
 * Selects a class's instance methods by a glob that the compiler checks: matching nothing is a compile error, and
 * advice gets typed `target`, `name`, `args` and result. The class is held by reference, so minifiers do no harm.
 *
 * The compiler sees public methods only. At run time the glob also selects `private` and `protected` ones.
 *
 * @example
 * ```ts
 * before(on(FizzResource, '*Fizz*'), (jp) => {
 *   if (jp.name === 'getFizzById') check(jp.args[1]);
 * });
 * ```
 */
export function on<Target extends object, const Glob extends string>(
  type: Class<Target>,
  glob: [MatchingName<MethodName<Target>, Glob>] extends [never] ? `no method matches ${NoInfer<Glob>}` : Glob,
): TypedPointcut<Target, MatchingName<MethodName<Target>, Glob> & keyof Target> {
  if (typeof type !== 'function' || typeof glob !== 'string') {
    throw new HeddleError(
      'ERR_POINTCUT_SYNTAX',
      `on() takes a class and a glob, as in on(FizzResource, '*Fizz*'), but got ${show(type)} and ${show(glob)}.`,
    );
  }
  const instanceOnly = parse('!static(*)');
  const tree = join('and', [{ is: 'class', type: type }, parse(glob), instanceOnly]);
  return new ParsedPointcut(tree, `on(${type.name}, ${JSON.stringify(glob)})`) as Pointcut as never;
}
