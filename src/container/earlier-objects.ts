/** Objects that a container hands out, but that were made where no weaving could see it. */

import { classesOf, isPromise } from '../advice/index.js';
import { isCompiledModule, type ContainerPlan } from '../weaver/index.js';
import { declarationsOf } from '../weaver/inspect.js';

const copies = new WeakMap<object, object>();

/** The objects that its constructor was given and keeps, which for a singleton are those that the container injected. */
export function injectedInto(object: object): object[] {
  const fields = classesOf(object).flatMap((type) =>
    declarationsOf(type).members.filter(({ from }) => from === 'parameter'),
  );
  return fields
    .flatMap(({ name }): unknown => Reflect.getOwnPropertyDescriptor(object, name)?.value)
    .filter((value): value is object => typeof value === 'object' && value !== null && !isPromise(value));
}

/** A compiled module's getters cannot be changed. So where advice selects one, the container hands out a copy of them. */
export function weavableFormOf(object: object, planFor: () => ContainerPlan | undefined): object {
  if (!isCompiledModule(object) || copies.has(object)) return copies.get(object) ?? object;
  const descriptors = Object.values(Object.getOwnPropertyDescriptors(object));
  if (
    descriptors.every(({ get, configurable }) => !get || configurable) ||
    planFor()?.planFor(object).chains?.length === 0
  )
    return object;
  const copy = Object.create(Reflect.getPrototypeOf(object)) as object;
  for (const key of Reflect.ownKeys(object))
    Reflect.defineProperty(copy, key, { ...Reflect.getOwnPropertyDescriptor(object, key), configurable: true });
  copies.set(object, copy);
  return copy;
}
