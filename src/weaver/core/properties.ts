/** Finds a holder's properties, and sees each as it would be without that holder's wrappers. No getter is run. */

import type { AnyFunction } from '../../intrinsics.js';
import type { MemberKind } from '../../pointcut/member.js';
import { Field } from './field.js';
import { targetOf, isRoot, parentsOf, type WeaveTarget } from './target.js';
import { shadowOf, type Core, type Place, type Shadow } from './shadow.js';
import type { Cell } from '../source/facts.js';

export type Slot = 'value' | 'get' | 'set';
export type Descriptor = Omit<PropertyDescriptor, Slot> & { [slot in Slot]?: unknown };

/** One function of a property: its value, its getter or its setter. */
export interface Part {
  readonly slot: Slot;
  readonly kind: MemberKind;
  readonly original: AnyFunction;
  /** The holder's shadow whose wrapper is in that slot now. */
  readonly shadow: Shadow | undefined;
}

export interface Property {
  readonly place: Place;
  /** The object that declares it. */
  readonly owner: object;
  readonly enumerable: boolean;
  readonly writable: boolean;
  readonly parts: readonly Part[];
  readonly field: Field | undefined;
  readonly cell: Cell | undefined;
}

const NO_INTERCEPTORS: Core['interceptors'] = [];
const ACCESSOR_SLOTS = ['get', 'set'] as const;
const FUNCTION_KEYS: readonly PropertyKey[] = ['name', 'length', 'arguments', 'caller'];

/** The keys that may hold members, the holder's own first. */
export function keysOf(holder: Pick<WeaveTarget, 'object' | 'cells'>, withInherited: boolean): Set<PropertyKey> {
  const keys = new Set<PropertyKey>(isRoot(holder.object) ? [] : Reflect.ownKeys(holder.object));
  if (withInherited)
    for (const parent of parentsOf(holder.object)) for (const key of Reflect.ownKeys(parent)) keys.add(key);
  keys.delete('constructor');
  if (typeof holder.object === 'function') keys.delete('prototype');
  keys.delete(Symbol.metadata);
  for (const key of holder.cells?.keys() ?? []) keys.add(key);
  return keys;
}

export function isPrivate(key: PropertyKey, cell: Cell | undefined): boolean {
  return cell !== undefined && typeof key === 'string' && key.startsWith('#');
}

/** An own property, with what a cell holds in place of the method that stands for it. */
export function readOwn(object: object, key: PropertyKey): { descriptor: Descriptor; cell?: Cell } | undefined {
  const descriptor: Descriptor | undefined = Reflect.getOwnPropertyDescriptor(object, key);
  const cell = targetOf(object)?.cells?.get(key);
  if (cell && descriptor?.value === cell.entry) {
    return { descriptor: { writable: true, ...descriptor, value: cell.wrapper ?? cell.body }, cell };
  }
  return descriptor && { descriptor };
}

/** The property that is reached through the object's prototype chain. */
export function readInherited(object: object, key: PropertyKey): { descriptor: Descriptor; owner: object } | undefined {
  for (const owner of parentsOf(object)) {
    if (Object.hasOwn(owner, key)) return { descriptor: readOwn(owner, key)!.descriptor, owner };
  }
  return undefined;
}

export function propertyOf(holder: WeaveTarget, key: PropertyKey, withFields: boolean): Property | undefined {
  const own = readOwn(holder.object, key);
  if (!own) return inheritedProperty(holder, key, undefined);
  const { descriptor, cell } = own;
  const shadows = holder.shadows.get(key);
  const placed = (slot: Slot): Shadow | undefined => {
    const shadow = shadows && shadowOf(descriptor[slot]);
    return shadow && shadows.includes(shadow) ? shadow : undefined;
  };
  const slots = slotsOf(descriptor);
  const place = shadows && slots.length > 0 ? placed(slots[0]!)?.place : undefined;
  const isWhollyOurs = place !== undefined && slots.every((slot) => placed(slot)?.place === place);
  if (isWhollyOurs && place === 'inherited') return inheritedProperty(holder, key, placed);

  const { enumerable = false, writable = false } = descriptor;
  const owner = holder.object;
  let field = isWhollyOurs && place === 'field' ? placed('get')!.field : undefined;
  if (!field && slots.length === 0) {
    const hasFields =
      typeof holder.object === 'function' ? enumerable || !FUNCTION_KEYS.includes(key) : holder.role === 'object';
    if (!withFields || !hasFields || !('value' in descriptor)) return undefined;
    field = new Field(holder.object, key, descriptor as PropertyDescriptor);
  }
  const parts = field
    ? partsOf(holder, { get: field.get, set: field.set }, placed)
    : slots.map((slot) => partOf(holder, slot, placed(slot)?.original ?? descriptor[slot], placed(slot)));
  return { place: field ? 'field' : 'own', owner, enumerable, writable, parts, field, cell };
}

export function inheritedProperty(
  holder: WeaveTarget,
  key: PropertyKey,
  placed?: (slot: Slot) => Shadow | undefined,
): Property | undefined {
  const found = readInherited(holder.object, key);
  if (!found) return undefined;
  const { descriptor, owner } = found;
  const parts = partsOf(holder, descriptor, placed);
  // A data field belongs to the object that has it, even while it looks like an accessor.
  if (parts.length === 0 || shadowOf(descriptor.get)?.field) return undefined;
  const { enumerable = false, writable = false } = descriptor;
  return { place: 'inherited', owner, enumerable, writable, parts, field: undefined, cell: undefined };
}

/**
 * Takes off the wrapper of `@Advise`, or of the shadow that an inherited member has further up, so that all advice forms
 * one chain. Any other wrapper, such as a copy under another name, stays a join point of its own.
 */
export function coreOf(original: AnyFunction, key: PropertyKey, owner: object | undefined): Core {
  const shadow = shadowOf(original);
  if (!shadow) return { body: original, declared: original, interceptors: NO_INTERCEPTORS };
  const { chain, member } = shadow;
  const isPeeled =
    shadow.place === 'direct' || (owner !== undefined && targetOf(owner)?.shadows.get(key)?.includes(shadow));
  if (chain && isPeeled) return { body: chain.body, declared: member.declared, interceptors: chain.interceptors };
  return { body: original, declared: member.declared, interceptors: [] };
}

function partsOf(holder: WeaveTarget, descriptor: Descriptor, placed?: (slot: Slot) => Shadow | undefined): Part[] {
  return slotsOf(descriptor).map((slot) => partOf(holder, slot, descriptor[slot], placed?.(slot)));
}

function partOf(holder: WeaveTarget, slot: Slot, original: unknown, shadow: Shadow | undefined): Part {
  const kind = slot !== 'value' ? slot : holder.role === 'module' ? 'function' : 'method';
  return { slot, kind, original: original as AnyFunction, shadow };
}

/** The slots that hold a function which can be advised. */
export function slotsOf(descriptor: Descriptor): readonly Slot[] {
  if (!('value' in descriptor)) return ACCESSOR_SLOTS.filter((slot) => descriptor[slot]);
  return typeof descriptor.value === 'function' && !isClass(descriptor.value) ? ['value'] : [];
}

export function isClass(fn: object): boolean {
  if (Reflect.getOwnPropertyDescriptor(fn, 'prototype')?.writable !== false) return false;
  // A frozen old-style function has a fixed prototype too.
  return /^class\b|\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(fn));
}
