/**
 * Puts advice inside all other. `weave` cannot: on a tie of `order`, an object's advice and `@Advise` nest inside a
 * class's, and so inside a spy on that class.
 */

import type { Advice } from '../advice/advice.js';
import { resolveAspects } from '../advice/aspect.js';
import { Rank, type Interceptor } from '../advice/chain/interceptor.js';
import type { WeaveTransaction } from '../weaver/core/transaction.js';
import type { MemberInfo } from '../weaver/core/member-info.js';
import { targetsFor, type WeaveTarget } from '../weaver/core/target.js';
import { Deployment, nextPosition } from '../weaver/core/deployment.js';
import { refreshFamilies } from '../weaver/refresh.js';
import { stateOf, weaver } from '../weaver/weaver.js';

/** From the outside in: every spy notes the call, then one of them may answer it, and a mock does nothing. */
export const Stage = { note: Rank.member + 1, answer: Rank.member + 2, idle: Rank.member + 3 } as const;

export interface InnerOptions {
  /** Has the last word on each member that the pointcut selects. */
  readonly admits?: (member: MemberInfo) => boolean;
  /** Goes on every member that gets the advice, and runs there once however many deployments bring it. */
  readonly companion?: Interceptor;
}

export class InnerDeployment extends Deployment {
  readonly #options: InnerOptions;

  /** The advice must have `order: Infinity`. */
  constructor(advice: Advice, stage: number, options: InnerOptions = {}) {
    const { instanceFor } = stateOf(weaver).builder;
    super(resolveAspects(advice), { position: nextPosition(stage, 0), instanceFor });
    this.#options = options;
  }

  override select(member: MemberInfo, into: Interceptor[], transaction: WeaveTransaction | undefined): void {
    const { admits, companion } = this.#options;
    const interceptors: Interceptor[] = [];
    super.select(member, interceptors, transaction);
    const isSelected = interceptors.some(({ flow }) => !flow);
    if (isSelected && admits && !admits(member)) return;
    into.push(...interceptors, ...(isSelected && companion ? [companion] : []));
  }
}

/** Where a deployment goes: on a class or an object, or with no target in the default weaver. */
export interface Placement {
  readonly deployment: Deployment;
  readonly target: object | undefined;
}

export function place(placements: readonly Placement[], transaction: WeaveTransaction): void {
  for (const { deployment, target } of placements) {
    for (const holder of target ? targetsFor(target) : []) holder.followAncestors();
    for (const owner of ownersFor(target)) transaction.assign(owner, 'deployments', [...owner.deployments, deployment]);
  }
  refresh(placements, transaction);
}

export function remove(placements: readonly Placement[], transaction: WeaveTransaction): void {
  for (const { deployment, target } of placements) {
    for (const owner of ownersFor(target))
      owner.deployments = owner.deployments.filter((other) => other !== deployment);
  }
  refresh(placements, transaction);
}

function ownersFor(target: object | undefined): { deployments: readonly Deployment[] }[] {
  return target ? targetsFor(target) : [stateOf(weaver)];
}

function refresh(placements: readonly Placement[], transaction: WeaveTransaction): void {
  const targets = [...new Set(placements.map(({ target }) => target))];
  const holders = targets.flatMap((target): WeaveTarget[] =>
    target ? targetsFor(target) : stateOf(weaver).enrolled.list(),
  );
  refreshFamilies(holders, transaction);
}
