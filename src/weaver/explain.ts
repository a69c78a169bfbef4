import { classesOf, sideOf, unwrapClass, visible } from '../advice/lineage.js';
import { internally } from '../intrinsics.js';
import type { Class, MemberKind } from '../pointcut/member.js';
import { summaryOf } from './core/deployment.js';
import { markOf } from './core/marks.js';
import type { AdviceSummary } from './core/match-tracker.js';
import { contextOf } from './core/member-info.js';
import { constructionState, membersOf, selectionOf, stateOfMember, type MemberState } from './diagnostics/members.js';
import { prepareSubclass } from './features/deep.js';
import { checkTarget } from './weaver.js';

/** One advised member, as {@link explain} reports it. */
export interface Explanation {
  /** Such as `FizzResource.getFizzById`. All missing methods together are `FizzResource.*`. */
  readonly signature: string;
  /** Whether it is a method, a read, a write, a construction, a missing method or a function. */
  readonly kind: MemberKind;
  /** Outermost first. */
  readonly advice: readonly AdviceSummary[];
}

/**
 * Lists the advised members of a class, an object or a function from `advise`, inherited ones included.
 * Fields are on instances, and a container's advice is on its objects, so explain an object to see those.
 */
export function explain(target: object): Explanation[] {
  checkTarget('explain()', target);
  return internally(() =>
    statesOf(visible(target))
      .filter(({ interceptors }) => interceptors.length > 0)
      .map(({ woven: { signature, kind }, interceptors }) => ({
        signature,
        kind,
        advice: interceptors.map(({ advice }) => summaryOf(advice)),
      })),
  );
}

function statesOf(target: object): MemberState[] {
  if (typeof target !== 'function' || markOf(target)) {
    return membersOf(target, contextOf(classesOf(target)[0], false, markOf(target)?.plan?.tokens));
  }
  const type = unwrapClass(target as Class);
  const direct = selectionOf(target);
  const [instances, statics] = [contextOf(type, false), contextOf(type, true)];
  if (type.prototype) prepareSubclass(type);
  return [
    ...(direct ? [stateOfMember(direct.member, 'property', direct)] : []),
    ...(type.prototype ? [constructionState(instances), ...membersOf(sideOf(type), instances)] : []),
    ...membersOf(target, statics),
  ];
}
