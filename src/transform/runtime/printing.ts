/** Functions are sent to workers and browsers as text, where an entry's text means nothing. So it prints as its body. */

import { apply, type AnyFunction } from '../../intrinsics.js';

const sourceOf = Function.prototype.toString;
const bodies = new WeakMap<object, AnyFunction>();

function toString(this: object): string {
  return apply<object, [], string>(sourceOf, bodies.get(this) ?? this, []);
}

export function printAs(entry: AnyFunction, body: AnyFunction): void {
  bodies.set(entry, body);
  Reflect.defineProperty(entry, 'toString', { value: toString, writable: true, configurable: true });
}

export function stopPrinting(entry: object): void {
  if (Reflect.getOwnPropertyDescriptor(entry, 'toString')?.value === toString)
    Reflect.deleteProperty(entry, 'toString');
}
