import 'reflect-metadata';
import { copyAnnotations } from '../../advice/annotations.js';
import type { AnyFunction } from '../../intrinsics.js';

export const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

const sharedGetters = new WeakSet<object>();

/** Makes a wrapper look like the function that it stands for. */
export function copyFunction(wrapper: AnyFunction, model: AnyFunction): void {
  const prototype = Reflect.getPrototypeOf(model);
  if (prototype !== Function.prototype) Reflect.setPrototypeOf(wrapper, prototype);
  for (const key of Reflect.ownKeys(model)) {
    if (isSloppyExtra(model, key) || ((key === 'length' || key === 'name') && model[key] === wrapper[key])) continue;
    const descriptor = Reflect.getOwnPropertyDescriptor(model, key)!;
    const isState = descriptor.writable && key !== 'prototype' && key !== 'name' && key !== PROMISIFIED;
    Reflect.defineProperty(
      wrapper,
      key,
      isState
        ? sharedWith(model, key, descriptor)
        : key === PROMISIFIED
          ? { ...descriptor, configurable: true }
          : descriptor,
    );
  }
  copyMetadata(model, wrapper);
  copyAnnotations(model, wrapper);
}

/** The same, for a function that has nothing but a name and a length. */
export function copyName(wrapper: AnyFunction, model: AnyFunction): void {
  const prototype = Reflect.getPrototypeOf(model);
  if (prototype !== Function.prototype) Reflect.setPrototypeOf(wrapper, prototype);
  if (model.length !== wrapper.length) Reflect.defineProperty(wrapper, 'length', { value: model.length });
  if (model.name !== wrapper.name) Reflect.defineProperty(wrapper, 'name', { value: model.name });
}

/** Gives a function what others have put on its wrapper in the belief that it was the function. */
export function copyBack(wrapper: AnyFunction, original: AnyFunction): void {
  for (const key of Reflect.ownKeys(wrapper)) {
    if (Object.hasOwn(original, key)) continue;
    const descriptor = Reflect.getOwnPropertyDescriptor(wrapper, key)!;
    const isShared = sharedGetters.has(Reflect.get(descriptor, 'get') as object);
    const plain = { value: isShared && (Reflect.get(wrapper, key) as unknown), writable: true, configurable: true };
    Reflect.defineProperty(original, key, isShared ? { ...plain, enumerable: descriptor.enumerable! } : descriptor);
  }
  copyMetadata(wrapper, original);
}

export function copyMetadata(from: object, to: object, key?: string | symbol): void {
  for (const metadataKey of Reflect.getOwnMetadataKeys(from, key!) as unknown[]) {
    Reflect.defineMetadata(metadataKey, Reflect.getOwnMetadata(metadataKey, from, key!), to, key!);
  }
}

/** A function's own code goes on using its own properties, such as a cache or a count, so a copy would go stale. */
function sharedWith(model: object, key: PropertyKey, { enumerable = false }: PropertyDescriptor): PropertyDescriptor {
  const get = (): unknown => Reflect.get(model, key);
  sharedGetters.add(get);
  return { enumerable, configurable: true, get, set: (value: unknown) => void Reflect.set(model, key, value) };
}

function isSloppyExtra(fn: object, key: PropertyKey): boolean {
  return (key === 'arguments' || key === 'caller') && !Reflect.getOwnPropertyDescriptor(fn, key)!.enumerable;
}
