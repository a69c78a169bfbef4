import { classesOf, unwrapClass } from '../../advice/class-notes.js';
import { internally } from '../../intrinsics.js';
import { arrange } from '../../advice/chain/interceptor.js';
import type { Class, MemberKind } from '../../pointcut/member.js';
import { contextOf, MemberInfo } from '../core/member-info.js';
import { attachDirect } from '../features/direct.js';
import { targetOf, parentsOf } from '../core/target.js';
import { summaryOf, type Selection } from '../core/deployment.js';
import type { AdviceSummary } from '../core/match-tracker.js';
import { deploymentsForMissing, missingAdvisors } from '../features/missing.js';
import { keysOf, readInherited, readOwn, slotsOf } from '../core/properties.js';
import { shadowOf } from '../core/shadow.js';
import { prepareSubclass } from '../features/deep.js';
import { checkTarget } from '../weaver.js';

/** One advised member, as {@link explain} reports it. */
export interface Explanation {
  /** Such as `FizzResource.getFizzById`. All missing methods together are `FizzResource.*`. */
  readonly signature: string;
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
    selectionsOf(target).map(({ member: { signature, kind }, interceptors }) => ({
      signature,
      kind,
      advice: interceptors.map(({ advice }) => summaryOf(advice)),
    })),
  );
}

/** The chains that calls on the target would run. */
export function selectionsOf(given: object): Selection[] {
  const target = unwrapClass(given);
  const selections: Selection[] = [];
  if (typeof target === 'function') {
    const type = target as Class;
    selections.push(...selectionOf(target, undefined));
    if (type.prototype) {
      prepareSubclass(type);
      const construction = targetOf(type.prototype as object)?.construction;
      selections.push(...(construction ? [construction] : []), ...selectionsOn(type.prototype as object, type));
    }
    selections.push(...selectionsOn(target, type));
  } else selections.push(...selectionsOn(target, classesOf(target)[0]));
  return selections
    .map(({ member, interceptors }) => ({ member, interceptors: interceptors.filter(({ flow }) => !flow) }))
    .filter(({ interceptors }) => interceptors.length > 0);
}

function selectionsOn(object: object, type: Class | undefined): Selection[] {
  const selections = [...keysOf({ object, cells: targetOf(object)?.cells }, true)].flatMap((key) => {
    const descriptor = (readOwn(object, key) ?? readInherited(object, key))?.descriptor ?? {};
    return slotsOf(descriptor).flatMap((slot) => selectionOf(descriptor[slot], type));
  });
  const trapped = [object, ...parentsOf(object)].map(targetOf).find((holder) => holder?.trap);
  if (!trapped) return selections;
  const isStatic = trapped.role === 'static';
  const member = new MemberInfo(contextOf(trapped.type, isStatic, trapped.tokens), '*', 'missing');
  const advisors = missingAdvisors(deploymentsForMissing(trapped), isStatic).filter(({ matcher }) =>
    matcher!.couldSelectMissing(member),
  );
  return [...selections, { member, interceptors: arrange(advisors.map(({ interceptor }) => interceptor)) }];
}

function selectionOf(fn: unknown, type: Class | undefined): Selection[] {
  attachDirect(fn, type);
  const shadow = shadowOf(fn);
  return shadow?.chain ? [{ member: shadow.member, interceptors: shadow.chain.interceptors }] : [];
}
