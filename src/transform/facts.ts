/** What transformed code tells the runtime. It is written into that code as JSON. */

import type { PrivateState } from '../weaver/inspect.js';

/** The global by which code that is transformed as it loads finds the runtime, wherever that code is installed. */
export const RUNTIME_GLOBAL = '__heddle_open__';

/**
 * The comments around each piece of added code, in a file that goes straight to Node. The closing one ends in the text
 * that the piece replaced, and a `whole` one has all the text of the function that it is in. Both are URI-encoded.
 */
export const MARKS = { open: ' /*$h$<*/', close: '/*$h$>', whole: '/*$h$=' } as const;

/** A destructured parameter has no name. */
export type Params = readonly (string | null)[];

export interface FunctionFacts {
  /** What pointcuts call it. */
  readonly name: string;
  readonly params: Params;
  /** What its `name` property holds, where that differs. */
  readonly ownName?: string;
}

export interface MemberFacts {
  readonly name: string;
  readonly params: Params;
  readonly isStatic?: true;
}

export interface PrivateFacts extends MemberFacts {
  /** A field's function differs from object to object, so the weaver is told here what they all look like. */
  readonly form?: 'plain' | 'async' | 'generator' | 'asyncGenerator';
}

export interface ClassFacts {
  readonly name: string;
  /** The name that it would have been given by its place, had it not been wrapped. */
  readonly ownName?: string;
  /** Its constructor's, if it has one. */
  readonly params?: Params;
  readonly members: readonly MemberFacts[];
  readonly privateState?: readonly PrivateState[];
  /** Its constructor or its fields hand the new object to code that may put functions on it. */
  readonly lendsThis?: true;
  readonly isDecorated?: true;
  readonly mayBeFrozen?: true;
}
