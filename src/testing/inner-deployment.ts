/**
 * Puts advice inside all other. `weave` cannot: on a tie of `order`, an object's advice and `@Advise` nest inside a
 * class's, and so inside a spy on that class.
 */

import { Rank, resolveAspects, type Advice, type Interceptor } from '../advice/index.js';
import { Deployment, nextPosition, type WeaveTransaction } from '../weaver/index.js';
import type { MemberInfo } from '../weaver/inspect.js';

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
    super(resolveAspects(advice), { position: nextPosition(stage, 0), isQuiet: true });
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

/** A deployment, and the class or the object that it is on. With no target, it is in the default weaver. */
export interface Deployed {
  readonly deployment: Deployment;
  readonly target: object | undefined;
}
