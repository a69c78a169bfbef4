/**
 * Other libraries' decorators run before a deep `@Weave` has made its replacement, so they record the original class. Some
 * look their records up by identity, and would drop a route's guard or a rule that hides a password. Such libraries keep
 * a metadata registry in a global or in a module's exports, where the records can be handed to the replacement.
 */

import { isObject, isPlainObject } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { loadedExports } from './loaded-modules.js';

const REGISTRY = /metadata/i;

export function redirectRecords(type: Class, replacement: Class): void {
  const registries = [globalThis, ...loadedExports(/(metadata|storage)[^\\/]*$/i)].flatMap((holder) =>
    valuesOf(holder, REGISTRY),
  );
  for (const table of registries.flatMap((registry) => valuesOf(registry))) {
    if (Array.isArray(table)) for (const record of table) redirect(record, type, replacement);
    else if (table instanceof Map) shareClassRecord(table, type, replacement);
  }
}

function redirect(record: unknown, type: Class, replacement: Class): void {
  if (!isPlainObject(record)) return;
  for (const key of Object.keys(record)) {
    const value: unknown = Reflect.get(record, key);
    if (value === type) Reflect.set(record, key, replacement);
    else if (value === type.prototype) Reflect.set(record, key, replacement.prototype);
  }
}

/** In a table by class and then by member, the members' records are inherited. The class's own, under no key, is not. */
function shareClassRecord(table: Map<unknown, unknown>, type: Class, replacement: Class): void {
  const byMember = table.get(type);
  if (byMember instanceof Map && byMember.has(undefined) && !table.has(replacement))
    table.set(replacement, new Map([[undefined, byMember.get(undefined)]]));
}

/** The objects in an object's data properties. */
function valuesOf(holder: object, name?: RegExp): object[] {
  return Object.keys(holder)
    .filter((key) => name?.test(key) ?? true)
    .map((key): unknown => Reflect.getOwnPropertyDescriptor(holder, key)?.value)
    .filter(isObject);
}
