import type { Chain } from '../../advice/chain/chain.js';
import type { MemberInfo } from '../core/member-info.js';
import type { InstanceShape } from './instance-shape.js';

/** Keys may come from outside, so what is kept of them is bounded. */
const MAX_MEMBERS = 4096;

/** The own members of the objects that a plan has not remembered. Late advice that selects one cannot reach it. */
export class ForgottenMembers {
  /** `isWrapped` says whether all of those objects have a wrapper there. */
  readonly #members = new Map<string, { readonly member: MemberInfo; readonly isWrapped: boolean }>();

  /** Notes objects of this shape, which have been given these chains. */
  add(shape: InstanceShape, chains: readonly Chain[]): void {
    for (const member of [...shape.methods, ...shape.accesses]) {
      const id = shape.idOf(member);
      const isWrapped =
        chains.some(({ facts }) => facts.member === member) && this.#members.get(id)?.isWrapped !== false;
      if (!this.isIncomplete) this.#members.set(id, { member, isWrapped });
    }
  }

  get all(): MemberInfo[] {
    return Array.from(this.#members.values(), ({ member }) => member);
  }

  /** Those that some object has no wrapper for. A wrapper follows late advice by itself. */
  get unwrapped(): MemberInfo[] {
    return [...this.#members.values()].flatMap(({ member, isWrapped }) => (isWrapped ? [] : member));
  }

  /** Whether there have been more kinds of member than it can list. */
  get isIncomplete(): boolean {
    return this.#members.size > MAX_MEMBERS;
  }
}
