/**
 * Samples of what would take the user's code to make. They have the members that the source shows, and the engine weaves
 * them as it would the real thing, so the answer is the engine's own.
 */

import { lineageOf, sideOf, unwrapClass } from '../../advice/index.js';
import type { Class } from '../../pointcut/index.js';
import { prepareSubclass, weaveInstance } from '../../weaver/index.js';
import { factsOf, functionLike, inspectTarget, writtenMembersOf } from '../../weaver/inspect.js';
import type { ClassOutline } from '../load/outline.js';

/** The deep classes whose replacement a construction of this class passes through. */
export function deepClassesOf(type: Class): Class[] {
  const deep = inspectTarget(type)?.isDeep ? [type] : [];
  for (let at = Reflect.getPrototypeOf(type); at; at = Reflect.getPrototypeOf(at)) {
    if (unwrapClass(at) !== at && inspectTarget(at)?.isDeep) deep.push(unwrapClass(at) as Class);
  }
  return deep;
}

/** Goes through the steps of `new`, base class first, and runs no constructor. */
export function sampleInstance(type: Class, heldIn: (type: Class, field: string) => unknown): object {
  const deep = deepClassesOf(type);
  if (deep.length > 0) prepareSubclass(type);
  const instance = Object.create(sideOf(type)) as object;
  for (const ancestor of lineageOf(type).reverse()) {
    const fields = writtenMembersOf(ancestor).filter(
      ({ form, isStatic, name }) => form === 'field' && !isStatic && !name.startsWith('#'),
    );
    for (const { name, fn } of fields) {
      // Setting what is there already makes no new member, unless it puts a function in a method's place.
      if (!fn && name in instance) continue;
      const value = fn ? functionLike(fn) : heldIn(ancestor, name);
      Object.defineProperty(instance, name, { value, writable: true, enumerable: true, configurable: true });
    }
    if (deep.includes(ancestor) || (factsOf(ancestor)?.module !== undefined && fields.length > 0))
      weaveInstance(instance);
  }
  return instance;
}

/** For a class in a function that importing did not call. */
export function sampleClass({ name, members }: ClassOutline, base: Class | undefined): Class {
  const type = base ? class extends (base as Class<object>) {} : class {};
  Object.defineProperty(type, 'name', { value: name });
  for (const { name: key, form, isStatic, fn } of members) {
    if (!fn || key.startsWith('#') || (form === 'field' && !isStatic)) continue;
    const slot = form === 'get' || form === 'set' ? { [form]: functionLike(fn) } : { value: functionLike(fn) };
    Object.defineProperty(isStatic ? type : type.prototype, key, { ...slot, configurable: true });
  }
  return type;
}
