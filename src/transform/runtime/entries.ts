/** Entries that are made at run time, for methods whose source stays as it is. */

import { generateFunction } from '../../advice/index.js';
import { apply, constructible, internally, isObject, type AnyFunction } from '../../intrinsics.js';
import { awaitsAdvice, copyFunction, installEntries, recordFacts } from '../../weaver/index.js';
import { factsOf, readOwn, wrapperInfo } from '../../weaver/inspect.js';
import { keepFast, SourceCell } from './cell.js';
import { printAs } from './printing.js';

/** With code of its own, V8 learns what one entry calls, and inlines it. */
const ENTRY_SOURCE = 'return { entry() { return cell.target.apply(this, arguments); } }.entry;';

/** A function that looks like the cell's body, and calls whatever the cell holds. */
export function entryFor(cell: SourceCell, isOnClass = true): AnyFunction {
  const { body } = cell;
  // Generating code for each new object would cost more than its calls could save.
  const isWorthGenerating = isOnClass && body.apply === Function.prototype.apply;
  const method =
    (isWorthGenerating ? generateFunction('entry', { cell }, ENTRY_SOURCE) : undefined) ?? closureEntry(cell);
  const entry = Object.hasOwn(body, 'prototype') ? constructible(method, body) : method;
  copyFunction(entry, body);
  keepFast(entry);
  printAs(entry, body);
  const { paramNames } = factsOf(wrapperInfo(body)?.member.declared ?? body) ?? {};
  recordFacts(entry, { body, ...(paramNames && { paramNames }) });
  return entry;
}

function closureEntry(cell: SourceCell): AnyFunction {
  const { entry } = {
    entry(this: unknown, ...args: unknown[]): unknown {
      return apply(cell.target, this, args);
    },
  } as Record<'entry', AnyFunction>;
  return entry;
}

export function createCell(body: AnyFunction, isOnClass: boolean): SourceCell {
  const cell = new SourceCell();
  cell.body = body;
  cell.entry = entryFor(cell, isOnClass);
  return cell;
}

/** Transformed code passes whatever it freezes or seals through here first. */
export function freezing<Value>(value: Value): Value {
  if (isObject(value) && awaitsAdvice(value)) installEntries(value, createCell);
  return value;
}

/** Gives what weaving has put in the place of a function that was just written to one of an object's fields. */
export function inPlaceOf(object: unknown, value: unknown, name?: string): unknown {
  if (typeof value !== 'function' || !isObject(object)) return value;
  return internally(() => {
    const field = (name === undefined ? Reflect.ownKeys(object) : [name])
      .map((key) => readOwn(object, key))
      .find((each) => (wrapperInfo(each?.descriptor.value)?.original ?? each?.cell?.body) === value);
    return field?.cell?.entry ?? field?.descriptor.value ?? value;
  });
}
