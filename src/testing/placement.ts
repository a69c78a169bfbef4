/**
 * Puts advice inside all other. `weave` cannot: on a tie of `order`, an object's advice and `@Advise` nest inside a
 * class's, and so inside a spy on that class.
 */

import type { Advice } from '../advice/advice.js';
import { resolveAspects } from '../advice/aspect.js';
import { Rank, type Link } from '../advice/chain/interceptor.js';
import type { Change } from '../weaver/core/transaction.js';
import type { Description } from '../weaver/core/member-info.js';
import { holdersFor, type Holder } from '../weaver/core/target.js';
import { Layer, nextPosition } from '../weaver/core/deployment.js';
import { refreshFamilies } from '../weaver/refresh.js';
import { stateOf, weaver } from '../weaver/weaver.js';

/** From the outside in: every spy notes the call, then one of them may answer it, and a mock does nothing. */
export const Stage = { note: Rank.member + 1, answer: Rank.member + 2, idle: Rank.member + 3 } as const;

export interface InnerOptions {
  /** Has the last word on each member that the pointcut selects. */
  readonly admits?: (member: Description) => boolean;
  /** Goes on every member that gets the advice, and runs there once however many layers bring it. */
  readonly companion?: Link;
}

export class InnerLayer extends Layer {
  readonly #options: InnerOptions;

  /** The advice must have `order: Infinity`. */
  constructor(advice: Advice, stage: number, options: InnerOptions = {}) {
    const { instanceFor } = stateOf(weaver).builder;
    super(resolveAspects(advice), { position: nextPosition(stage, 0), instanceFor });
    this.#options = options;
  }

  override select(member: Description, into: Link[], change: Change | undefined): void {
    const { admits, companion } = this.#options;
    const links: Link[] = [];
    super.select(member, links, change);
    const isSelected = links.some(({ flow }) => !flow);
    if (isSelected && admits && !admits(member)) return;
    into.push(...links, ...(isSelected && companion ? [companion] : []));
  }
}

/** Where a layer goes: on a class or an object, or with no target in the default weaver. */
export interface Placement {
  readonly layer: Layer;
  readonly target: object | undefined;
}

export function place(placements: readonly Placement[], change: Change): void {
  for (const { layer, target } of placements) {
    for (const holder of target ? holdersFor(target) : []) holder.followAncestors();
    for (const owner of ownersFor(target)) change.assign(owner, 'layers', [...owner.layers, layer]);
  }
  refresh(placements, change);
}

export function remove(placements: readonly Placement[], change: Change): void {
  for (const { layer, target } of placements) {
    for (const owner of ownersFor(target)) owner.layers = owner.layers.filter((other) => other !== layer);
  }
  refresh(placements, change);
}

function ownersFor(target: object | undefined): { layers: readonly Layer[] }[] {
  return target ? holdersFor(target) : [stateOf(weaver)];
}

function refresh(placements: readonly Placement[], change: Change): void {
  const targets = [...new Set(placements.map(({ target }) => target))];
  const holders = targets.flatMap((target): Holder[] =>
    target ? holdersFor(target) : stateOf(weaver).enrolled.list(),
  );
  refreshFamilies(holders, change);
}
