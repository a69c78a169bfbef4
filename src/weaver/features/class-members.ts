import type { Interceptor } from '../../advice/chain/interceptor.js';
import type { AnyFunction } from '../../intrinsics.js';
import { MemberInfo, type Context } from '../core/member-info.js';
import { keysOf, readProperty, slotsOf } from '../core/properties.js';
import { shadowOf, type Shadow } from '../core/shadow.js';

/** A member that a class has, its own or inherited, with the advice that the class runs there for every object. */
export interface ClassMember {
  readonly member: MemberInfo;
  readonly shadow: Shadow | undefined;
  readonly running: readonly Interceptor[];
  readonly isAccessor: boolean;
}

export function classMembers(prototype: object, context: Context): ClassMember[] {
  return [...keysOf(prototype, true)].flatMap((key) => {
    const { descriptor, owner, accessor } = readProperty(prototype, key)!;
    return slotsOf(descriptor).map((slot) => {
      const shadow = shadowOf(descriptor[slot]);
      const { declared = descriptor[slot] as AnyFunction, owner: declaring = owner } = shadow?.member ?? {};
      const member = new MemberInfo(context, key, slot === 'value' ? 'method' : slot, declared, declaring);
      return { member, shadow, running: shadow?.chain?.interceptors ?? [], isAccessor: accessor !== undefined };
    });
  });
}
