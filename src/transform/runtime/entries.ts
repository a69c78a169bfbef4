/** Entries that are made at run time, for methods whose source stays as it is. */

import { tryGenerating } from '../../advice/chain/compile.js';
import { apply, construct, type AnyFunction } from '../../intrinsics.js';
import { copyFunction } from '../../weaver/core/copy-function.js';
import { targetOf, type WeaveTarget } from '../../weaver/core/target.js';
import { keysOf, readOwn, slotsOf } from '../../weaver/core/properties.js';
import { shadowOf } from '../../weaver/core/shadow.js';
import { factsOf, recordFacts } from '../../weaver/source/facts.js';
import { keepFast, SourceCell } from './cell.js';

let serial = 0;

/** A function that looks like the cell's body, and calls whatever the cell holds. */
export function entryFor(cell: SourceCell, isOnClass = true): AnyFunction {
  const { body } = cell;
  // Generating code for each new object would cost more than its calls could save.
  const isWorthGenerating = isOnClass && body.apply === Function.prototype.apply;
  const method = (isWorthGenerating ? tryGenerating(() => generatedEntry(cell)) : undefined) ?? closureEntry(cell);
  function constructible(this: unknown, ...args: unknown[]): unknown {
    const newTarget = new.target as unknown as AnyFunction | undefined;
    if (!newTarget) return apply(method, this, args);
    return construct(body, args, newTarget === constructible ? body : newTarget);
  }
  const entry = Object.hasOwn(body, 'prototype') ? constructible : method;
  copyFunction(entry, body);
  keepFast(entry);
  const { paramNames } = factsOf(shadowOf(body)?.member.declared ?? body) ?? {};
  if (paramNames) recordFacts(entry, { paramNames });
  return entry;
}

/** With code of its own, V8 learns what this one entry calls, and inlines it. The serial number keeps the code apart. */
function generatedEntry(cell: SourceCell): AnyFunction {
  const source = `'use strict'; return { entry() { return cell.target.apply(this, arguments); } }.entry; // ${serial++}`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return (new Function('cell', source) as (cell: SourceCell) => AnyFunction)(cell);
}

function closureEntry(cell: SourceCell): AnyFunction {
  const { entry } = {
    entry(this: unknown, ...args: unknown[]): unknown {
      return apply(cell.target, this, args);
    },
  } as Record<'entry', AnyFunction>;
  return entry;
}

/** Puts an entry in the place of each method, so that it can still be woven once no property can change. */
export function installEntries(holder: WeaveTarget): void {
  const { object } = holder;
  for (const key of keysOf(holder, false)) {
    const { descriptor = {}, cell: existing } = readOwn(object, key) ?? {};
    if (existing || slotsOf(descriptor)[0] !== 'value') continue;
    const present = descriptor.value as AnyFunction;
    const shadow = holder.shadows.get(key)?.find((each) => each === shadowOf(present));
    // A shadow of an inherited method follows its shadow as it is.
    if (shadow && shadow.place !== 'own') continue;
    const cell = new SourceCell();
    cell.body = shadow?.original ?? present;
    cell.wrapper = shadow && present;
    cell.entry = entryFor(cell, holder.isClass);
    if (Reflect.defineProperty(object, key, { value: cell.entry })) (holder.cells ??= new Map()).set(key, cell);
  }
}

/** Undoes `installEntries`, for a holder that has no advice. */
export function removeEntries({ object, cells }: WeaveTarget): void {
  for (const [key, { entry, body }] of cells ?? []) {
    if (entry && readOwn(object, key)?.cell && Reflect.defineProperty(object, key, { value: body })) cells!.delete(key);
  }
}

/** Transformed code passes whatever it freezes or seals through here first. */
export function freezing<Value>(value: Value): Value {
  const holder = typeof value === 'function' || (typeof value === 'object' && value) ? targetOf(value) : undefined;
  if (holder?.inherits) installEntries(holder);
  return value;
}
