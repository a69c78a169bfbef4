/** For containers that resolve an object's dependencies first, and so show only one step of a resolution at a time. */

import { HeddleError, showToken } from '../errors.js';
import { internally, isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import { prepareClass } from './construction.js';
import { runFrame, type ResolutionFrame } from './frame.js';
import { provide, type Caching } from './resolution.js';
import { recordOf, ResolvedObject } from './resolved-object.js';
import type { Scope } from './scope.js';
import { checkSharing, heldBy, resolvedIn } from './sharing.js';

export interface Step {
  /** The class that `make` constructs, if it does. */
  readonly type?: Class | undefined;
  /** What has been resolved for it. */
  readonly dependencies?: readonly unknown[];
  readonly caching?: Caching | undefined;
  make(): unknown;
}

/** Runs one constructor or factory, and weaves its result. */
export function provideStep(frame: ResolutionFrame, { type, dependencies = [], caching, make }: Step): unknown {
  const work = (): unknown => {
    noteDependencies(frame, dependencies);
    if (type) prepareClass(type, frame);
    return make();
  };
  return runFrame(frame, () => provide(frame, caching, work));
}

export function noteDependencies(frame: ResolutionFrame, dependencies: readonly unknown[]): void {
  internally(() => {
    for (const each of dependencies.flat()) {
      const held = isObject(each) ? recordOf(each) : undefined;
      if (held) (frame.holds ??= []).push(held);
    }
  });
}

/** A singleton may keep the descendant that first asked for it, and resolve through that on behalf of every other. */
export function checkResolvedLater<Value>(value: Value, singleton: unknown, home: Scope, descendant: object): Value {
  try {
    internally(() => {
      for (const each of [value].flat()) {
        const record = isObject(each) ? recordOf(each) : undefined;
        if (record && home.isWoven) checkSharing(record, home, descendant);
      }
    });
    return value;
  } catch (cause) {
    throw new HeddleError(
      'ERR_ASPECT',
      `The singleton ${showToken(singleton)} resolves through the first request that used it, so that request's aspect ` +
        'would act for every other. Have each request make its own, or resolve from the request that calls it.',
      { cause },
    );
  }
}

/** What a descendant has built for a singleton lives as long as that does, and so moves to the singleton's container. */
export function moveDependencies(singleton: unknown, home: Scope): void {
  const record = isObject(singleton) ? recordOf(singleton) : undefined;
  if (!(record instanceof ResolvedObject) || !home.isWoven) return;
  internally(() => {
    record.holds = [...new Set([...record.holds, ...heldBy(singleton as object)])];
    for (const each of resolvedIn(record.holds)) {
      if (each.home === home || !each.home.isWithin(home)) continue;
      const wovenBy = home.bindings.planFor(each.wovenBy.prototype, each.wovenBy.tokens)!;
      each.update(new ResolvedObject(home, wovenBy, each.planned, each.holds));
      home.notePlan(wovenBy);
    }
  });
}
