/** Works out a target's advice afresh, and changes its properties to match. Every weave and unweave ends here. */

import { arrange } from '../advice/chain/interceptor.js';
import { parentsOf } from '../advice/lineage.js';
import { selectFrom, type Deployment } from './core/deployment.js';
import { markOf } from './core/marks.js';
import { contextOf, MemberInfo } from './core/member-info.js';
import { checkTiming } from './core/plan-chain.js';
import type { Refresh } from './core/plan-member.js';
import { keysOf } from './core/properties.js';
import { targetOf, union, WeaveTarget, type Follower } from './core/target.js';
import { WeaveTransaction } from './core/transaction.js';
import { weaveProperty } from './core/weave-property.js';
import { reportAdded, reportGapsOf } from './diagnostics/report-gaps.js';
import { attachDirectMembers } from './features/direct.js';
import { watchPrototype } from './features/drift.js';
import { weaveIntroductions } from './features/introductions.js';
import { noteWoven, watchForAdditions } from './features/late-members.js';
import { weaveMissing } from './features/missing.js';
import { takeFromOriginal, updateOriginal } from './features/replace-class.js';
import { isCaptured, selfReferencesOf } from './source/self-references.js';

/** Refreshes the targets and all that inherit from them, each after its ancestors. `only` is the one key that has changed. */
export function refreshFamilies(targets: readonly Follower[], transaction: WeaveTransaction, only?: PropertyKey): void {
  const family = new Set<Follower>([
    ...targets,
    ...targets.flatMap((each) => (each instanceof WeaveTarget ? each.descendants() : [])),
  ]);
  const byDepth = Array.from(family, (follower) => ({ follower, depth: follower.depth })).sort(
    (a, b) => a.depth - b.depth,
  );
  for (const { follower } of byDepth) {
    if (follower instanceof WeaveTarget) refreshTarget(follower, transaction, only);
    else follower.refresh(transaction);
  }
}

export function refreshTarget(target: WeaveTarget, transaction: WeaveTransaction, only?: PropertyKey): void {
  const { object, role, shadows } = target;
  const container = target.isClass ? undefined : markOf(object)?.plan;
  container?.remember(object);
  const ownDeployments = union(target.allDeployments(), container?.deployments ?? []);
  const isIdle = shadows.size === 0 && !target.introduced && !target.trap && !target.construction && !target.dispatch;
  if (isIdle && ownDeployments.length + target.sources.length === 0) return;

  const inheritedDeployments = role === 'object' ? target.givenDeployments() : ownDeployments;
  const context = contextOf(target.type, role === 'static', container?.tokens, target.module);
  const repeat = repeatFor(target);
  const refresh: Refresh = {
    target,
    transaction,
    context,
    ownDeployments,
    inheritedDeployments,
    container,
    isCaptured: capturedIn(target, ownDeployments),
    repeat,
  };
  if (target.isClass) takeFromOriginal(object);
  weaveIntroductions(refresh);
  weaveMissing(refresh);
  const withInherited =
    role !== 'object' || inheritedDeployments.length > 0 || !!target.dispatch || !!container?.undispatched.size;
  const withFields = ownDeployments.some((deployment) => !deployment.isMethodsOnly);
  if (only !== undefined && target.isClass) {
    if (keysOf(object, true).has(only)) weaveProperty(refresh, only, withFields);
    updateOriginal(object, transaction);
    return noteWoven(target, only);
  }
  const keys = keysOf(object, withInherited);
  if (transaction.isWeaving) transaction.assign(target, 'keyCount', keys.size);
  for (const key of [...(target.cells?.keys() ?? []), ...shadows.keys()]) keys.add(key);
  attachDirectMembers(target);
  for (const key of keys) weaveProperty(refresh, key, withFields);
  if (role === 'prototype') weaveConstruction(refresh);
  if (target.isClass) updateOriginal(object, transaction);
  if (target.isIntact) transaction.assign(target, 'isIntact', watchPrototype(target));
  if (!transaction.isWeaving) return;
  reportGapsOf(refresh);
  watchClass(target, ownDeployments);
}

/** Has the class looked at again once the running code has finished, in case that adds methods. */
export function watchClass(target: WeaveTarget, deployments: readonly Deployment[]): void {
  // Under deep, each construction catches the prototype up in good time.
  const isCaughtUp = target.role === 'prototype' && deployments.some(({ isDeep }) => isDeep);
  if (target.isClass && deployments.length > 0 && !isCaughtUp) watchForAdditions(target, weaveAdded);
}

function weaveAdded(target: WeaveTarget, added: readonly PropertyKey[]): void {
  reportAdded(target, added, () => WeaveTransaction.weave((transaction) => refreshFamilies([target], transaction)));
}

/** A reference to a wrapper follows later changes, and one to a plain method cannot. So such methods are wrapped at once. */
function capturedIn(
  { object, role, type, sources, cells }: WeaveTarget,
  deployments: readonly Deployment[],
): Refresh['isCaptured'] {
  if (role !== 'prototype' || !(sources.length > 0 || deployments.some(({ isDeep }) => isDeep))) return undefined;
  const references = selfReferencesOf(type!);
  // Code that is given the object may take any method. Those of a library's base class are too many to wrap on that chance.
  const exposed =
    references.isHandedOut && !cells
      ? [object, ...parentsOf(object).filter((each) => targetOf(each)?.sources.length)]
      : [];
  return (key) => isCaptured(references, key) || exposed.some((each) => Object.hasOwn(each, key));
}

/** Weaves what others have added to a class or replaced in it, if they have. */
export function catchUp(target: WeaveTarget): void {
  if (target.isIntact?.()) return;
  WeaveTransaction.weave((transaction) => {
    transaction.assign(target, 'isIntact', watchPrototype(target));
    refreshFamilies([target], transaction);
  });
}

/** Made apart from `refreshTarget`, so that a shadow does not hold on to a whole refresh. */
function repeatFor(target: WeaveTarget): () => void {
  return () => WeaveTransaction.unweave((transaction) => refreshFamilies([target], transaction));
}

/** Chooses the advice on `new`. The replacement of `deep` runs it. */
function weaveConstruction({ target, transaction, context, ownDeployments }: Refresh): void {
  const member = new MemberInfo(context, 'constructor', 'new');
  const isReached = ownDeployments.some(({ isDeep }) => isDeep);
  const interceptors = isReached ? arrange(selectFrom(ownDeployments, member, transaction)) : [];
  if (transaction.isWeaving) checkTiming({ member, interceptors });
  if (interceptors.length > 0 || target.construction) {
    transaction.assign(target, 'construction', interceptors.length > 0 ? { member, interceptors } : undefined);
  }
}
