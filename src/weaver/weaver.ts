import { requirePointcuts, resolveAspects, type AspectLike, type ResolvedAspect } from '../advice/aspect.js';
import { internally, isObject } from '../intrinsics.js';
import { Rank } from '../advice/chain/interceptor.js';
import { otherCopies, thisCopy } from '../advice/copies.js';
import { parentsOf, sideOf } from '../advice/lineage.js';
import { HeddleError, show } from '../errors.js';
import { AspectBuilder } from './core/aspect-builder.js';
import { WeaveTransaction } from './core/transaction.js';
import { targetOf, targetsFor, targetsOf, type WeaveTarget } from './core/target.js';
import { Deployment, nextPosition } from './core/deployment.js';
import { MatchTracker, type AdviceSummary } from './core/match-tracker.js';
import { deploy, undeploy } from './deploy.js';
import { refreshFamilies } from './refresh.js';
import { WeakCollection } from './core/weak-collection.js';
import { createWeaving, type Weaving } from './weaving.js';

/** The side of a weaver that the rest of the engine works with. */
export class WeaverState {
  deployments: readonly Deployment[] = [];
  readonly #enrolled = new WeakCollection<WeaveTarget>();
  readonly builder = new AspectBuilder();
  readonly tracker = new MatchTracker();

  get targets(): WeaveTarget[] {
    return this.#enrolled.list();
  }

  /** With a deployment, the targets get that too, in the same refresh. */
  enroll(targets: readonly WeaveTarget[], transaction: WeaveTransaction, deployment?: Deployment): void {
    for (const target of targets) {
      target.followAncestors();
      if (!target.sources.includes(this)) transaction.assign(target, 'sources', [...target.sources, this]);
      this.#enrolled.add(target.reference);
    }
    if (targets[0]?.role === 'prototype') for (const copy of otherCopies()) copy.weaveSubclass?.(targets[0].type!);
    if (deployment) deploy(deployment, targets, transaction);
    else refreshFamilies(targets, transaction);
  }
}

const states = new WeakMap<Weaver, WeaverState>();

export function stateOf(given: unknown): WeaverState {
  const state = states.get(given as Weaver);
  if (state) return state;
  throw new HeddleError('ERR_ASPECT', `Expected a weaver, but got ${show(given)}. Make one with new Weaver().`);
}

/**
 * Applies aspects to many targets at once: to every one that is enrolled, whether before or after.
 *
 * @example
 * ```ts
 * @Weave() // enrolls the class in the default weaver
 * class FizzResource {}
 *
 * weaver.use(Authorization);
 * weaver.verify();
 * ```
 */
export class Weaver {
  /** Makes a weaver that has no aspects and no targets. Most programs need only the default {@link weaver}. */
  constructor() {
    states.set(this, new WeaverState());
  }

  /** Applies the aspects to every enrolled target. Each may select nothing in any one of them. */
  use(...aspects: AspectLike[]): Weaving<this> {
    const state = stateOf(this);
    return WeaveTransaction.weave((transaction) => {
      const position = nextPosition(Rank.weaver, 0);
      const deployment = new Deployment(someAspects('use()', aspects), {
        position,
        instanceFor: state.builder.instanceFor,
        tracker: state.tracker,
      });
      deploy(deployment, [state], transaction);
      const stopReporting = deployment.report();
      transaction.onUndo(stopReporting);
      return createWeaving(this, (undoing) => {
        stopReporting();
        undeploy([deployment], [state], undoing);
      });
    });
  }

  /** Gives a class or an object this weaver's aspects, present and future, as `@Weave()` does. Returns the target. */
  enroll<Target extends object>(target: Target): Target {
    checkTarget('enroll()', target);
    WeaveTransaction.weave((transaction) => stateOf(this).enroll(targetsFor(target), transaction));
    return target;
  }

  /** Says how to build aspect classes, in place of `new`. Those that have been built already stay as they are. */
  resolveWith(build: (type: new (...args: never) => object) => unknown): this {
    if (typeof build !== 'function') {
      throw new HeddleError(
        'ERR_ASPECT',
        `resolveWith() needs a function from a class to its instance, but got ${show(build)}.`,
      );
    }
    stateOf(this).builder.build = build as AspectBuilder['build'];
    return this;
  }

  /** Each advice, from `use` or `@Weave`, that has not matched anywhere yet. */
  unmatched(): AdviceSummary[] {
    return internally(() => stateOf(this).tracker.unmatched());
  }

  /** Throws `ERR_NO_MATCH` if any unmatched advice is `required`, as all under `deep` is. Call it once the application has loaded. */
  verify(): void {
    const state = stateOf(this);
    // Members may have been added to the classes since they were woven.
    WeaveTransaction.weave((transaction) => refreshFamilies(state.targets, transaction));
    internally(() => state.tracker.verify());
  }
}

/** The default weaver, in which `@Weave` enrolls its classes. It also builds the aspects of `weave`, `advise` and `@Advise`. */
export const weaver = new Weaver();

thisCopy.weaveSubclass = (type) => {
  const prototype = sideOf(type);
  const isBelowWoven = targetsOf(parentsOf(prototype)).some(
    (each) => each.givenDeployments().length + each.sources.length > 0,
  );
  if (!isBelowWoven || targetOf(prototype)?.sources.length) return;
  // A weaver with no aspects, so that the class gets only its ancestors'.
  new Weaver().enroll(type);
};

export function checkTarget(owner: string, target: unknown): asserts target is object {
  if (isObject(target)) return;
  throw new HeddleError('ERR_UNWEAVABLE', `${owner} needs a class or an object, but got ${show(target)}.`);
}

export function someAspects(owner: string, given: unknown): readonly ResolvedAspect[] {
  if (Array.isArray(given) && given.flat(Infinity).length === 0) {
    throw new HeddleError('ERR_ASPECT', `${owner} was given no aspect. Give it at least one.`);
  }
  const aspects = resolveAspects(given);
  requirePointcuts(aspects);
  return aspects;
}
