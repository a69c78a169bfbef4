/** What the source transform's runtime may do to the weaver. */

import { isAspectClass } from '../../advice/aspect.js';
import { notesOf } from '../../advice/class-notes.js';
import { parentsOf } from '../../advice/lineage.js';
import type { AnyFunction } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { keysOf, readOwn, slotsOf } from '../core/properties.js';
import { shadowOf } from '../core/shadow.js';
import { seesInstances, targetFor, targetOf, targetsFor, targetsOf, WeaveTarget, type Cell } from '../core/target.js';
import { WeaveTransaction } from '../core/transaction.js';
import { setShadows } from '../core/weave-property.js';
import { refreshFamilies } from '../refresh.js';
import { isHeld } from '../source/written.js';
import { stateOf, weaver } from '../weaver.js';
import { instanceTarget } from './instance-plan.js';

/** Makes the cell, and its entry, for a method. */
export type CellFactory = (body: AnyFunction, isOnClass: boolean) => Cell;

/** A module has no class to keep its target alive, so its cells do. */
const moduleTargets = new WeakMap<Cell, WeaveTarget>();

export function enrollModule(path: string, cells: Map<PropertyKey, Cell>): void {
  const target = Object.assign(new WeaveTarget(Object.create(null) as object, 'module'), { module: path, cells });
  for (const cell of cells.values()) moduleTargets.set(cell, target);
  WeaveTransaction.weave((transaction) => stateOf(weaver).enroll([target], transaction));
}

/** Has calls of a member go through a cell. `side` is a class or its prototype. */
export function addCell(side: object, key: PropertyKey, cell: Cell): void {
  (targetFor(side).cells ??= new Map()).set(key, cell);
}

/** Makes the targets of a transformed class, and returns the objects that have its members. */
export function sidesOf(type: Class): object[] {
  return targetsFor(type).map((target) => ((target.cells ??= new Map()), target.object));
}

/** Puts an entry in the place of each method, so that it can still be woven once no property can change. */
export function installEntries(object: object, createCell: CellFactory): void {
  const target = targetOf(object) ?? instanceTarget(object);
  for (const key of keysOf(target.object, false)) {
    const { descriptor = {}, cell: existing } = readOwn(target.object, key) ?? {};
    if (existing || slotsOf(descriptor)[0] !== 'value') continue;
    const present = descriptor.value as AnyFunction;
    const shadow = target.shadows.get(key)?.find((each) => each === shadowOf(present));
    // The wrapper of an inherited method follows its shadow as it is.
    if (shadow && shadow.place !== 'own') continue;
    // Programs compare a function that an object only holds by its identity.
    if (!shadow && !target.isClass && isHeld(target.type, key, present)) continue;
    const cell = createCell(shadow?.unwrapped.original ?? present, target.isClass);
    cell.wrapper = shadow && present;
    if (Reflect.defineProperty(target.object, key, { value: cell.entry })) addCell(object, key, cell);
  }
}

/** Whether advice that comes later is meant to reach functions of this very object. */
export function awaitsAdvice(object: object): boolean {
  if (targetOf(object)?.isWoven) return true;
  const isMethod = (key: PropertyKey): boolean =>
    typeof Reflect.getOwnPropertyDescriptor(object, key)?.value === 'function';
  return seesInstances(targetsOf(parentsOf(object))) && Reflect.ownKeys(object).some(isMethod);
}

/**
 * Enrolls the sides of a transformed class in the default weaver. `entries` says which of them need entries: `all`,
 * or the `unwoven` ones, while decorators may still take references to their methods.
 */
export function enrollClass(
  type: Class,
  sides: readonly object[],
  {
    isDecorated,
    entries,
    createCell,
  }: { isDecorated: boolean; entries: 'all' | 'unwoven' | 'none'; createCell: CellFactory },
): void {
  WeaveTransaction.weave((transaction) => {
    const state = stateOf(weaver);
    const targets = [...new Set(sides.map(targetFor))];
    if (isDecorated) for (const target of targets) releaseWrapped(target, transaction);
    // Advice on an aspect's own methods would call itself without end.
    if (isAspectClass(type) && !notesOf(type)?.hasWeave) {
      for (const target of targets) target.sources = target.sources.filter((source) => source !== state);
      refreshFamilies(targets, transaction);
      for (const target of targets) if (target.shadows.size === 0) removeEntries(target);
      return;
    }
    for (const { object, shadows } of targets) {
      if (entries === 'all' || (entries === 'unwoven' && shadows.size === 0)) installEntries(object, createCell);
    }
    state.enroll(targets, transaction);
  });
}

/** Weaves a member that has just been written to a side of an enrolled class. */
export function enrollMember(side: object, key: PropertyKey): void {
  WeaveTransaction.weave((transaction) => refreshFamilies([targetFor(side)], transaction, key));
}

function removeEntries({ object, cells }: WeaveTarget): void {
  for (const [key, { entry, body }] of cells ?? []) {
    if (entry && readOwn(object, key)?.cell && Reflect.defineProperty(object, key, { value: body })) cells!.delete(key);
  }
}

/** Where a decorator has wrapped a woven method, the advice moves out to that wrapper, and so still runs once. */
function releaseWrapped(target: WeaveTarget, transaction: WeaveTransaction): void {
  for (const [key, shadows] of target.shadows) {
    const { value, get, set } = readOwn(target.object, key)?.descriptor ?? {};
    const placed = [value, get, set].map(shadowOf);
    const wrapped = shadows.filter((shadow) => shadow.place === 'own' && !placed.includes(shadow));
    if (wrapped.length === 0) continue;
    for (const shadow of wrapped) shadow.retire(transaction);
    setShadows(
      target,
      key,
      shadows.filter((shadow) => !wrapped.includes(shadow)),
      transaction,
    );
  }
}
