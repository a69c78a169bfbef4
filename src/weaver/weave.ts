import { isAspect, type AspectLike, type ResolvedAspect } from '../advice/aspect.js';
import { classesOf, lineageOf } from '../advice/lineage.js';
import { Rank } from '../advice/chain/interceptor.js';
import { checkOptions } from '../advice/options.js';
import { isPlainObject } from '../intrinsics.js';
import type { Class } from '../pointcut/member.js';
import { WeaveTransaction } from './core/transaction.js';
import { targetsFor, type WeaveTarget } from './core/target.js';
import { Deployment, nextPosition } from './core/deployment.js';
import { noMatchError } from './diagnostics/no-match.js';
import { deploy, undeploy, type Host } from './deploy.js';
import { proxyReplacement } from './features/deep.js';
import { checkTarget, someAspects, stateOf, weaver, type WeaverState } from './weaver.js';
import { createWeaving, type Weaving } from './weaving.js';

/** The options of {@link weave}. */
export interface WeaveOptions {
  /**
   * What to weave in: an aspect class or instance, an advice, an introduction, a loaded config, or an array of these.
   */
  readonly aspects?: AspectLike | undefined;
  /**
   * Also reaches undecorated subclasses, arrow-function fields, data fields and `new(T)`. That takes a replacement class,
   * so use the one that is returned.
   */
  readonly deep?: boolean | undefined;
  /** Lets an aspect select nothing. */
  readonly optional?: boolean | undefined;
}

export const WEAVE_OPTIONS = { aspects: 'anything', deep: 'true or false', optional: 'true or false' } as const;

/** Weaves a class, or one object, in place, with options such as `deep`. It happens whole or not at all. */
export function weave<Target extends object>(target: Target, options: WeaveOptions): Weaving<Target>;
/**
 * Weaves a class, or one object, in place. Instances made earlier are advised too. It happens whole or not at all.
 *
 * @example
 * ```ts
 * using weaving = weave(FizzResource, Authorization);
 * ```
 * @throws `ERR_NO_MATCH` if an aspect selects nothing, and `ERR_UNWEAVABLE` if it selects what cannot be changed.
 */
export function weave<Target extends object>(target: Target, ...aspects: AspectLike[]): Weaving<Target>;
export function weave<Target extends object>(target: Target, ...given: object[]): Weaving<Target> {
  return WeaveTransaction.weave((transaction) => {
    checkTarget('weave()', target);
    const options = optionsFrom(given);
    checkOptions('weave()', options, WEAVE_OPTIONS);
    const state = stateOf(weaver);
    const aspects = someAspects('weave()', options.aspects ?? []);
    // Nothing is gained here by waiting for the first call, and a fault shows sooner.
    for (const aspect of aspects) if (aspect.type) state.builder.instanceFor(aspect)(undefined);

    const targets = targetsFor(target);
    const deployment = createDeployment(target, aspects, options, state, false);
    deploy(deployment, targets, transaction);
    checkMatched(deployment, targets);
    const stopReporting = deployment.report({
      requireAll: deployment.isDeep && !options.optional,
      onlyUnchecked: true,
    });
    transaction.onUndo(stopReporting);
    return createWeaving(deployment.isDeep ? (proxyReplacement(target as Class) as Target) : target, (undoing) => {
      stopReporting();
      undeploy([deployment], targets, undoing);
    });
  });
}

export function optionsFrom<Options extends WeaveOptions>(given: readonly unknown[]): Options {
  const [first] = given;
  return (given.length === 1 && isPlainObject(first) && !isAspect(first) ? first : { aspects: given }) as Options;
}

export function createDeployment(
  target: object,
  aspects: readonly ResolvedAspect[],
  { deep = false, optional = false }: WeaveOptions,
  { builder, tracker }: WeaverState,
  isDecorator: boolean,
): Deployment {
  const targets = targetsFor(target);
  const depth = (typeof target === 'function' ? lineageOf(target as Class) : classesOf(target)).length;
  const position = nextPosition(targets[0]!.isClass ? Rank.class : Rank.object, depth, isDecorator);
  // An object has its fields already, and no constructor to take over.
  const isDeep = deep && targets.length === 2;
  return new Deployment(aspects, {
    position,
    instanceFor: builder.instanceFor,
    tracker,
    isDeep,
    mustMatch: !isDeep && !optional,
  });
}

export function checkMatched(deployment: Deployment, targets: readonly WeaveTarget[]): void {
  const idle = deployment.mustMatch ? deployment.idleAspects().find(({ entry }) => entry === undefined) : undefined;
  if (idle) throw noMatchError(idle, targets);
}

/** Deploys on a class or an object, or with no target in the default weaver. It checks nothing and reports nothing. */
export function deployOn(target: object | undefined, deployment: Deployment, transaction: WeaveTransaction): void {
  deploy(deployment, hostsOf(target), transaction);
}

export function undeployFrom(
  target: object | undefined,
  deployments: readonly Deployment[],
  transaction: WeaveTransaction,
): void {
  undeploy(deployments, hostsOf(target), transaction);
}

function hostsOf(target: object | undefined): Host[] {
  return target ? targetsFor(target) : [stateOf(weaver)];
}
