/** Tells the functions that a class writes, which are its methods, from those that an instance merely holds. */

import { lineageOf, sideOf } from '../../advice/lineage.js';
import { isClass, sourceOf, type AnyFunction } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { wrappers } from '../core/member-info.js';
import { declarationsOf } from './declarations.js';
import { writtenSourceOf, type DeclaredMember } from './facts.js';
import { SOME_FUNCTION } from './field-values.js';
import { selfReferencesOf } from './self-references.js';

/** What a class declares, and the function fields that its construction makes indirectly. */
export function writtenMembersOf(type: Class): readonly DeclaredMember[] {
  const { members } = declarationsOf(type);
  const names = [...selfReferencesOf(type).assignedEarly].filter(
    (name) =>
      !selfReferencesOf(lineageOf(type)[1] ?? Object).assignedEarly.has(name) &&
      !members.some((each) => each.name === name && each.form === 'field' && each.fn),
  );
  return [...members, ...names.map((name) => ({ name, form: 'field' as const, isStatic: false, fn: SOME_FUNCTION }))];
}

/** What the source of a class or an ancestor says of an instance member, the nearest class and the last mention first. */
export function declaredAs(type: Class, key: PropertyKey): DeclaredMember[] {
  return lineageOf(type).flatMap((each) =>
    writtenMembersOf(each)
      .filter(({ name, isStatic }) => name === key && !isStatic)
      .reverse(),
  );
}

/** Whether a function in an instance's own property is data: a parameter, an injected callable, one defined elsewhere. */
export function isHeld(type: Class | undefined, key: PropertyKey, fn: AnyFunction): boolean {
  if (!type || type === Object || type === Function || key in sideOf(type)) return false;
  const declared = declaredAs(type, key);
  if (declared.some((member) => member.fn)) return false;
  if (declared.some(({ from }) => from === 'parameter')) return true;
  // A copy of a method under another name, bound or not.
  const name = typeof fn.name === 'string' ? fn.name : '';
  if (name.startsWith('bound ')) return !(name.slice(6) in sideOf(type));
  const source = sourceOf(fn);
  return !lineageOf(type).some((each) => {
    const text = writtenSourceOf(each);
    // Babel moves a decorated field's value out of the class, and ES5 has the methods outside the constructor.
    if (text.includes(source) || text.includes(`_initializerDefineProperty(this, "${String(key)}"`)) return true;
    const methods = Object.values(Object.getOwnPropertyDescriptors(sideOf(each)));
    return methods.some(
      ({ value }) =>
        typeof value === 'function' &&
        writtenSourceOf(wrappers.get(value as object)?.member.declared ?? (value as object)).includes(source),
    );
  });
}

/** Whether a function's text shows it to hand its call to another, as a wrapper or a bound copy does. */
export function passesCallOn(fn: AnyFunction): boolean {
  return /\b(apply|call|arguments)\b|\[native code\]/.test(sourceOf(fn));
}

/** Whether a class's own function is no override that it writes, but a spy or a wrapper of the method that it inherits. */
export function wrapsInherited(type: Class, key: PropertyKey, fn: AnyFunction): boolean {
  return (
    isClass(type) &&
    typeof key === 'string' &&
    passesCallOn(fn) &&
    !['super.', `prototype.${key}`].some((call) => sourceOf(fn).includes(call)) &&
    !declarationsOf(type).members.some(({ name }) => name === key)
  );
}
