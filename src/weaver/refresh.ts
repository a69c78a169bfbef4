/** The one way in which anything is woven or unweaved: change a holder's layers, then refresh it. */

import { arrange } from '../advice/chain/interceptor.js';
import { Change } from './core/transaction.js';
import { contextOf, Description } from './core/member-info.js';
import { parentsOf, type Holder } from './core/target.js';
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
export function refreshFamilies(holders: readonly Holder[], change: Change): void {
  const family = [...new Set([...holders, ...holders.flatMap((holder) => holder.descendants())])];
  const byDepth = family
    .map((holder) => ({ holder, depth: parentsOf(holder.object).length }))
    .sort((a, b) => a.depth - b.depth);
  if (holders.some((holder) => holder.isClass)) weaving.revision++;
  for (const { holder } of byDepth) refresh(holder, change);
}

export function refresh(holder: Holder, change: Change): void {
  const ownLayers = holder.allLayers();
  const isIdle = holder.sites.size === 0 && !holder.introduced && !holder.trap && !holder.construction;
  if (isIdle && ownLayers.length + holder.sources.length === 0) return;

  // What an object inherits has already had its class's advice.
  const inheritedLayers = holder.role === 'object' ? holder.givenLayers() : ownLayers;
  const pass: Pass = {
    holder,
    change,
    context: contextOf(holder.type, holder.role === 'static', holder.tokens, holder.module),
    ownLayers,
    inheritedLayers,
    withFields: ownLayers.some((layer) => !layer.isMethodsOnly),
    resync: resyncOf(holder),
  };
  weaveIntroductions(pass);
  weaveMissing(pass);
  const keys = keysOf(holder, holder.role !== 'object' || inheritedLayers.length > 0);
  for (const key of holder.sites.keys()) keys.add(key);
  for (const key of keys) weaveProperty(pass, key);
  weaveConstruction(pass);
  checkReach(pass);
}

/** Made apart from `refresh`, so that sites do not hold on to a whole pass. */
function resyncOf(holder: Holder): () => void {
  return () => Change.unweave((change) => refreshFamilies([holder], change));
}

function weaveConstruction({ holder, change, context, ownLayers }: Pass): void {
  if (holder.role !== 'prototype') return;
  const isReached = holder.isDeep || holder.ancestors().some((ancestor) => ancestor.isDeep);
  const member = new Description(context, 'constructor', 'new');
  const links = isReached ? arrange(selectFrom(ownLayers, member, change)) : [];
  if (change.isWeaving) checkTiming({ member, links });
  if (links.length > 0 || holder.construction)
    change.assign(holder, 'construction', links.length > 0 ? { member, links } : undefined);
}
