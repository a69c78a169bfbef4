/** Finds a target's properties, and sees each as it would be without that target's wrappers. */

import { classWithPrototype, isRoot, parentsOf } from '../../advice/lineage.js';
import { isClass, type AnyFunction } from '../../intrinsics.js';
import type { MemberKind } from '../../pointcut/member.js';
import { Field } from './field.js';
import { MARK } from './marks.js';
import { methodBehind, type MethodAccessor } from './method-accessor.js';
import { shadowOf, type Place, type Shadow, type Unwrapped } from './shadow.js';
import { targetOf, type Cell, type WeaveTarget } from './target.js';

export type Slot = 'value' | 'get' | 'set';
export type Descriptor = Omit<PropertyDescriptor, Slot> & { [slot in Slot]?: unknown };

/** One function of a property: its value, its getter or its setter. */
export interface Part {
  readonly slot: Slot;
  readonly kind: MemberKind;
  readonly original: AnyFunction;
  /** The target's shadow whose wrapper is in that slot now. */
  readonly shadow: Shadow | undefined;
}

export interface Property {
  readonly place: Place;
  /** The object that declares it. */
  readonly owner: object;
  readonly descriptor: Descriptor;
  readonly parts: readonly Part[];
  readonly field?: Field | undefined;
  readonly cell?: Cell | undefined;
  readonly accessor?: MethodAccessor | undefined;
  /** Whether its function can be changed only by assignment. */
  readonly isAssigned?: boolean | undefined;
}

/** A property as some object has it. */
export interface Found {
  readonly descriptor: Descriptor;
  readonly owner: object;
  readonly cell?: Cell;
  readonly accessor?: MethodAccessor;
  readonly isAssigned?: boolean;
}

const NONE: readonly never[] = [];
const ACCESSOR_SLOTS = ['get', 'set'] as const;
const FUNCTION_KEYS: readonly PropertyKey[] = ['name', 'length', 'arguments', 'caller'];

/** The keys that may hold members, the object's own first. */
export function keysOf(object: object, withInherited: boolean): Set<PropertyKey> {
  const keys = new Set<PropertyKey>(isRoot(object) ? [] : Reflect.ownKeys(object));
  for (const parent of withInherited ? parentsOf(object) : NONE)
    for (const key of Reflect.ownKeys(parent)) keys.add(key);
  for (const key of ['constructor', Symbol.metadata, MARK]) keys.delete(key);
  if (typeof object === 'function') keys.delete('prototype');
  return keys;
}

/** An own property. A method that is behind a cell or an accessor is given as a plain one. */
export function readOwn(owner: object, key: PropertyKey): Found | undefined {
  const descriptor: Descriptor | undefined = Reflect.getOwnPropertyDescriptor(owner, key);
  const cell = targetOf(owner)?.cells?.get(key);
  if (cell && descriptor?.value === cell.entry) {
    return { descriptor: { writable: true, ...descriptor, value: cell.wrapper ?? cell.body }, owner, cell };
  }
  const behind = descriptor?.get ? methodBehind(owner, key, descriptor) : undefined;
  if (!behind) return descriptor && { descriptor, owner };
  const { enumerable, configurable } = descriptor!;
  if (!configurable && descriptor!.set && typeof owner !== 'function' && !classWithPrototype(owner)) {
    // An instance's accessor that cannot be replaced, as an observable is, can still be given a wrapper to keep.
    const value: unknown = Reflect.get(owner, key);
    return {
      descriptor: typeof value === 'function' ? { value, writable: true, enumerable } : descriptor!,
      owner,
      isAssigned: true,
    };
  }
  return {
    descriptor: { value: behind.value, writable: true, enumerable, configurable },
    owner,
    accessor: behind.accessor,
  };
}

/** The property that is reached through the object's prototype chain. */
export function readInherited(object: object, key: PropertyKey): Found | undefined {
  const owner = parentsOf(object).find((parent) => Object.hasOwn(parent, key));
  return owner && readOwn(owner, key);
}

export function readProperty(object: object, key: PropertyKey): Found | undefined {
  return readOwn(object, key) ?? readInherited(object, key);
}

export function propertyOf(target: WeaveTarget, key: PropertyKey, withFields: boolean): Property | undefined {
  const own = readOwn(target.object, key);
  if (!own) return inheritedProperty(target, key);
  const { descriptor, owner, cell, accessor, isAssigned } = own;
  const shadows = target.shadows.get(key);
  const placed = (slot: Slot): Shadow | undefined => {
    const shadow = shadows && shadowOf(descriptor[slot]);
    return shadow && shadows.includes(shadow) ? shadow : undefined;
  };
  const slots = slotsOf(descriptor);
  const place = shadows && slots.length > 0 ? placed(slots[0]!)?.place : undefined;
  const isWhollyOurs = place !== undefined && slots.every((slot) => placed(slot)?.place === place);
  if (isWhollyOurs && place === 'inherited') return inheritedProperty(target, key, placed);

  let field = isWhollyOurs && place === 'field' ? placed('get')!.field : undefined;
  if (!field && slots.length === 0) {
    const hasFields =
      typeof owner === 'function' ? descriptor.enumerable || !FUNCTION_KEYS.includes(key) : target.role === 'object';
    if (!withFields || !hasFields || !('value' in descriptor)) return undefined;
    field = new Field(owner, key, descriptor as PropertyDescriptor);
  }
  const parts = field
    ? partsOf(target, { get: field.get, set: field.set }, placed)
    : slots.map((slot) => partOf(target, slot, placed(slot)?.unwrapped.original ?? descriptor[slot], placed(slot)));
  return { place: field ? 'field' : 'own', owner, descriptor, parts, field, cell, accessor, isAssigned };
}

export function inheritedProperty(
  target: WeaveTarget,
  key: PropertyKey,
  placed?: (slot: Slot) => Shadow | undefined,
): Property | undefined {
  const found = readInherited(target.object, key);
  const parts = found ? partsOf(target, found.descriptor, placed) : NONE;
  // A data field belongs to the object that has it, even while it looks like an accessor.
  if (!found || parts.length === 0 || shadowOf(found.descriptor.get)?.field) return undefined;
  return { place: 'inherited', owner: found.owner, descriptor: found.descriptor, parts, accessor: found.accessor };
}

/**
 * Takes off the wrapper of `@Advise`, or the one that an inherited member has in `owner`, so that all advice forms one
 * chain. Any other wrapper, such as a copy under another name, stays a join point of its own.
 */
export function unwrap(original: AnyFunction, key: PropertyKey, owner?: object): Unwrapped {
  const shadow = shadowOf(original);
  const declared = shadow ? shadow.member.declared : original;
  const chain = shadow?.chain;
  if (chain && (shadow.place === 'direct' || (owner && targetOf(owner)?.shadows.get(key)?.includes(shadow)))) {
    return { original, body: chain.body, declared, interceptors: chain.interceptors };
  }
  return { original, body: original, declared, interceptors: NONE };
}

function partsOf(target: WeaveTarget, descriptor: Descriptor, placed?: (slot: Slot) => Shadow | undefined): Part[] {
  return slotsOf(descriptor).map((slot) => partOf(target, slot, descriptor[slot], placed?.(slot)));
}

function partOf(target: WeaveTarget, slot: Slot, original: unknown, shadow: Shadow | undefined): Part {
  const kind = slot !== 'value' ? slot : target.role === 'module' ? 'function' : 'method';
  return { slot, kind, original: original as AnyFunction, shadow };
}

/** The slots that hold a function which can be advised. */
export function slotsOf(descriptor: Descriptor): readonly Slot[] {
  if (!('value' in descriptor)) return ACCESSOR_SLOTS.filter((slot) => descriptor[slot]);
  return typeof descriptor.value === 'function' && !isClass(descriptor.value) ? ['value'] : NONE;
}
