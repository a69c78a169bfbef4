/** The one way in which anything is woven or unweaved: change a holder's deployments, then refresh it. */

import { arrange } from '../advice/chain/interceptor.js';
import { WeaveTransaction } from './core/transaction.js';
import { contextOf, MemberInfo } from './core/member-info.js';
import { parentsOf, type WeaveTarget } from './core/target.js';
import { weaveIntroductions } from './features/introductions.js';
import { selectFrom } from './core/deployment.js';
import { weaveMissing } from './features/missing.js';
import { checkTiming } from './core/plan-chain.js';
import { keysOf } from './core/properties.js';
import { checkReach } from './diagnostics/gaps.js';
import { weaveProperty, type Pass } from './core/weave-property.js';

/** Counts the refreshes of classes, so that what is remembered about them can tell when it is out of date. */
export const weaving = { revision: 0 };

/** Refreshes the holders, and all that inherit from them, each after its ancestors. */
export function refreshFamilies(holders: readonly WeaveTarget[], transaction: WeaveTransaction): void {
  const family = [...new Set([...holders, ...holders.flatMap((holder) => holder.descendants())])];
  const byDepth = family
    .map((holder) => ({ holder, depth: parentsOf(holder.object).length }))
    .sort((a, b) => a.depth - b.depth);
  if (holders.some((holder) => holder.isClass)) weaving.revision++;
  for (const { holder } of byDepth) refresh(holder, transaction);
}

export function refresh(holder: WeaveTarget, transaction: WeaveTransaction): void {
  const ownDeployments = holder.allDeployments();
  const isIdle = holder.shadows.size === 0 && !holder.introduced && !holder.trap && !holder.construction;
  if (isIdle && ownDeployments.length + holder.sources.length === 0) return;

  // What an object inherits has already had its class's advice.
  const inheritedDeployments = holder.role === 'object' ? holder.givenDeployments() : ownDeployments;
  const pass: Pass = {
    holder,
    transaction,
    context: contextOf(holder.type, holder.role === 'static', holder.tokens, holder.module),
    ownDeployments,
    inheritedDeployments,
    withFields: ownDeployments.some((deployment) => !deployment.isMethodsOnly),
    resync: resyncOf(holder),
  };
  weaveIntroductions(pass);
  weaveMissing(pass);
  const keys = keysOf(holder, holder.role !== 'object' || inheritedDeployments.length > 0);
  for (const key of holder.shadows.keys()) keys.add(key);
  for (const key of keys) weaveProperty(pass, key);
  weaveConstruction(pass);
  checkReach(pass);
}

/** Made apart from `refresh`, so that shadows do not hold on to a whole pass. */
function resyncOf(holder: WeaveTarget): () => void {
  return () => WeaveTransaction.unweave((transaction) => refreshFamilies([holder], transaction));
}

function weaveConstruction({ holder, transaction, context, ownDeployments }: Pass): void {
  if (holder.role !== 'prototype') return;
  const isReached = holder.isDeep || holder.ancestors().some((ancestor) => ancestor.isDeep);
  const member = new MemberInfo(context, 'constructor', 'new');
  const interceptors = isReached ? arrange(selectFrom(ownDeployments, member, transaction)) : [];
  if (transaction.isWeaving) checkTiming({ member, interceptors });
  if (interceptors.length > 0 || holder.construction)
    transaction.assign(holder, 'construction', interceptors.length > 0 ? { member, interceptors } : undefined);
}
