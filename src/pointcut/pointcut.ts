import { HeddleError, show } from '../errors.js';
import type { MemberDescription } from './member.js';
import { parse } from './parser.js';
import { print } from './printer.js';
import { join, type Node } from './tree.js';

/** A parsed pointcut, from {@link pointcut} or {@link on}. It is immutable. */
export interface Pointcut {
  /** Keeps other objects from passing for one. */
  readonly [Symbol.toStringTag]: 'Pointcut';
  /** The expression in its plainest spelling. */
  toString(): string;
}

/**
 * Chooses members: an expression, a `RegExp` over method names, a predicate, or an array of these, of which any may
 * match. A predicate is asked about accessors and fields too, but selects them only if it looks at `kind`.
 */
export type PointcutLike =
  string | RegExp | Pointcut | ((member: MemberDescription) => boolean) | readonly PointcutLike[];

export class ParsedPointcut implements Pointcut {
  readonly tree: Node;
  readonly #text: string;

  constructor(tree: Node, text: string = print(tree)) {
    this.tree = tree;
    this.#text = text;
  }

  /** The expression as its author wrote it. */
  get text(): string {
    return this.#text;
  }

  get [Symbol.toStringTag](): 'Pointcut' {
    return 'Pointcut';
  }

  toString(): string {
    return print(this.tree);
  }
}

/**
 * Parses a pointcut now, so that a fault in it is raised here and not where it is used.
 *
 * @example
 * ```ts
 * const writes = pointcut('{upsert,delete}* && within(*Resource)');
 * weave(FizzResource, before(writes, audit));
 * ```
 */
export function pointcut(expression: PointcutLike): Pointcut {
  return toPointcut(expression);
}

export function toPointcut(given: unknown): ParsedPointcut {
  if (given instanceof ParsedPointcut) return given;
  if (typeof given === 'string') return new ParsedPointcut(parse(given), given);
  if (isRegExp(given)) {
    return new ParsedPointcut({ is: 'name', name: { form: 'regex', text: given.source, flags: given.flags } });
  }
  if (typeof given === 'function' && !/^class\b/.test(Function.prototype.toString.call(given))) {
    return new ParsedPointcut({ is: 'predicate', test: given as (member: MemberDescription) => boolean });
  }
  if (Array.isArray(given) && given.length > 0) {
    const trees = Array.from(given, (part) => toPointcut(part).tree);
    return new ParsedPointcut(join('or', trees));
  }
  throw new HeddleError(
    'ERR_POINTCUT_SYNTAX',
    `A pointcut cannot be ${Array.isArray(given) ? 'an empty array' : show(given)}. ` +
      "Give an expression such as '*Fizz*', a RegExp, a predicate, on(Class, glob), or an array of these.",
  );
}

function isRegExp(value: unknown): value is RegExp {
  return Object.prototype.toString.call(value) === '[object RegExp]';
}
