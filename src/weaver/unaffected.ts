/** Spares a weaver's many classes the refresh for aspects that have nothing to do with them. */

import type { AnyFunction } from '../intrinsics.js';
import type { Deployment } from './core/deployment.js';
import { contextOf, MemberInfo } from './core/member-info.js';
import { keysOf, readProperty, slotsOf } from './core/properties.js';
import { shadowOf } from './core/shadow.js';
import type { WeaveTarget } from './core/target.js';
import { fieldStates, reassignedStates } from './diagnostics/members.js';

/** In doubt it is false. Where it is true, a refresh would change nothing and report nothing. */
export function isUnaffected(target: WeaveTarget, added: Deployment): boolean {
  const { object, role, type, shadows } = target;
  const isPlain = target.isClass && !target.cells && !target.dispatch && !target.trap && !target.introduced;
  if (!isPlain || !added.isMethodsOnly || added.introductions.length > 0 || target.isDeep) return false;
  if (added.advisors.some(({ needs }) => needs.privateMethods || needs.construction)) return false;
  if (target.descendants().length > 0) return false;
  // A refresh also weaves what has been added to the class, or replaced in it, since the last one.
  const keys = keysOf(object, true);
  if (keys.size !== target.keyCount) return false;

  const context = contextOf(type, role === 'static', undefined, target.module);
  const members: MemberInfo[] = [];
  for (const key of keys) {
    const { descriptor, owner } = readProperty(object, key)!;
    const own = shadows.get(key);
    const slots = slotsOf(descriptor);
    if (own && (own.length !== slots.length || slots.some((slot) => !own.includes(shadowOf(descriptor[slot])!))))
      return false;
    if (slots[0] !== 'value') continue;
    const known = shadowOf(descriptor.value)?.member;
    members.push(
      new MemberInfo(
        context,
        key,
        'method',
        known?.declared ?? (descriptor.value as AnyFunction),
        known?.owner ?? owner,
      ),
    );
  }
  const fields = role === 'static' ? [] : [...fieldStates(context, false), ...reassignedStates(context)];
  return !added.firstSelected([...members, ...fields.map(({ member }) => member)]);
}
