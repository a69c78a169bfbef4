/**
 * Stand-ins for what would take the user's code to make. They have the members that the source shows, and the engine
 * weaves them as it would the real thing, so the answer is the engine's own.
 */

import { lineageOf, unwrapClass } from '../../advice/class-notes.js';
import type { AnyFunction } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { weaveInstance } from '../../transform/runtime/instances.js';
import { WeaveTransaction } from '../../weaver/core/transaction.js';
import { targetFor, targetOf } from '../../weaver/core/target.js';
import { refresh } from '../../weaver/refresh.js';
import { factsOf, recordFacts } from '../../weaver/source/facts.js';
import { prepareSubclass } from '../../weaver/features/deep.js';
import type { ClassOutline, FunctionOutline, MemberOutline } from '../load/outline.js';

export type MembersOf = (type: Class) => readonly MemberOutline[];

export function functionLike({ isAsync, params }: FunctionOutline): AnyFunction {
  const fn = isAsync ? async (): Promise<void> => {} : (): void => {};
  recordFacts(fn, { paramNames: params });
  return fn;
}

/** The deep classes whose stand-in a construction of this class passes through. */
export function deepClassesOf(type: Class): Class[] {
  const deep = targetOf(type)?.isDeep ? [type] : [];
  for (let at = Reflect.getPrototypeOf(type); at; at = Reflect.getPrototypeOf(at)) {
    if (unwrapClass(at) !== at && targetOf(at)?.isDeep) deep.push(unwrapClass(at) as Class);
  }
  return deep;
}

/** Goes through the steps of `new`, base class first, and runs no constructor. */
export function instanceLike(type: Class, membersOf: MembersOf): object {
  const deep = deepClassesOf(type);
  if (deep.length > 0) prepareSubclass(type);
  const instance = Object.create(type.prototype as object) as object;
  for (const ancestor of lineageOf(type).reverse()) {
    const fields = membersOf(ancestor).filter(({ form, isStatic, name }) => {
      return form === 'field' && !isStatic && !name.startsWith('#');
    });
    for (const { name, fn } of fields) {
      // Setting what is there already makes no new member, unless it puts a function in a method's place.
      if (!fn && name in instance) continue;
      const value = fn && functionLike(fn);
      Object.defineProperty(instance, name, { value, writable: true, enumerable: true, configurable: true });
    }
    if (factsOf(ancestor)?.module !== undefined && fields.length > 0) weaveInstance(instance);
    else if (deep.includes(ancestor))
      WeaveTransaction.weave((transaction) => refresh(targetFor(instance), transaction));
  }
  return instance;
}

/** For a class in a function that importing did not call. */
export function classLike({ name, members }: ClassOutline, base: Class | undefined): Class {
  const type = base ? class extends (base as Class<object>) {} : class {};
  Object.defineProperty(type, 'name', { value: name });
  for (const { name: key, form, isStatic, fn } of members) {
    if (!fn || key.startsWith('#') || (form === 'field' && !isStatic)) continue;
    const slot = form === 'get' || form === 'set' ? { [form]: functionLike(fn) } : { value: functionLike(fn) };
    Object.defineProperty(isStatic ? type : type.prototype, key, { ...slot, configurable: true });
  }
  return type;
}
