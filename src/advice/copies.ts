/** Lets the installed copies of Heddle in one process find each other. A package manager may install two unasked. */

import { warn } from '../errors.js';
import type { Class } from '../pointcut/member.js';

/** What a copy offers to the others. Every version must keep to this, so it can only grow. */
export interface Copy {
  readonly location: string;
  /** The annotations on a class itself, or with a key on one of its members, leaving out what it inherits. */
  annotationsOn?(
    type: Class,
    key?: PropertyKey,
    isStatic?: boolean,
  ): Iterable<readonly [{ readonly annotationName: string }, unknown]>;
  isAspect?(value: unknown): boolean;
  /** Gives a subclass the aspects that this copy has put on its ancestors, if there are any. */
  weaveSubclass?(type: Class): void;
}

const REGISTRY = Symbol.for('heddle.copies');
const shared = globalThis as { [REGISTRY]?: Map<string, Copy> };
if (!shared[REGISTRY]) Reflect.defineProperty(globalThis, REGISTRY, { value: new Map(), configurable: true });
const copies = shared[REGISTRY] ?? new Map<string, Copy>();

export const thisCopy: Copy = { location: locate() };

// The same files evaluated again, as after jest.resetModules(), take the place of their earlier selves.
if (!copies.has(thisCopy.location) && copies.size > 0) {
  warn(
    `Heddle is loaded more than once: ${[...copies.keys(), thisCopy.location].join(' and ')}. The copies understand each ` +
      "other's annotations and woven classes, but each has a default weaver of its own. Install one version: npm dedupe.",
  );
}
copies.set(thisCopy.location, thisCopy);

export function otherCopies(): Copy[] {
  return copies.size > 1 ? [...copies.values()].filter(({ location }) => location !== thisCopy.location) : [];
}

/** This code's own file and line. Unlike `import.meta`, a stack is there in every module system and bundle. */
function locate(): string {
  const frame =
    String(new Error().stack)
      .split('\n')
      .find((line) => /:\d+:\d+\)?$/.test(line)) ?? '';
  return frame.replace(/^\s*at (?:[^(]*\()?|^[^/]*@|file:\/\/|\?[^:]*|:\d+\)?$/g, '');
}
