/**
 * Every designator of the language. The parser, the printer and the analysis of a pointcut read this table, and the
 * syntax tree's types are made from it. So a new entry is a compile error in the two places that need code for it: the
 * matcher, and the hints of `ERR_NO_MATCH`.
 */

export interface Designator {
  /** What stands between its parentheses. A `key` is a pattern that may hold dots and slashes. */
  readonly argument: 'pointcut' | 'type' | 'key' | 'params';
  /** What it looks at: the member's kind, the member itself, the class or object that has it, or the call's callers. */
  readonly reads: 'kind' | 'member' | 'owner' | 'callers';
  /** Whether it can hold only in transformed code. */
  readonly needsTransform?: true;
}

export const DESIGNATORS = {
  static: { argument: 'pointcut', reads: 'member' },
  async: { argument: 'pointcut', reads: 'member' },
  get: { argument: 'pointcut', reads: 'kind' },
  set: { argument: 'pointcut', reads: 'kind' },
  missing: { argument: 'pointcut', reads: 'kind' },
  function: { argument: 'pointcut', reads: 'kind', needsTransform: true },
  cflow: { argument: 'pointcut', reads: 'callers' },
  cflowbelow: { argument: 'pointcut', reads: 'callers' },
  within: { argument: 'type', reads: 'owner' },
  new: { argument: 'type', reads: 'kind' },
  token: { argument: 'key', reads: 'owner' },
  metadata: { argument: 'key', reads: 'owner' },
  module: { argument: 'key', reads: 'owner', needsTransform: true },
  args: { argument: 'params', reads: 'member' },
} as const satisfies Record<string, Designator>;

type Name = keyof typeof DESIGNATORS;

/** The names of the designators that take such an argument. */
export type Taking<Argument> = {
  [Each in Name]: (typeof DESIGNATORS)[Each]['argument'] extends Argument ? Each : never;
}[Name];

/** `execution` is only another spelling of a name, so it has no entry. */
export const RESERVED_WORDS: readonly string[] = [...Object.keys(DESIGNATORS), 'execution'];

export function designatorNamed(word: string): Designator | undefined {
  return Object.hasOwn(DESIGNATORS, word) ? DESIGNATORS[word as Name] : undefined;
}

export function takes<Argument extends Designator['argument']>(
  argument: Argument,
  word: string,
): word is Taking<Argument> {
  return designatorNamed(word)?.argument === argument;
}
