/** Has a class show the runtime each function that is put in a field, before any other code can take a reference to it. */

import type { Class, Function as FunctionNode, Node, PropertyDefinition } from 'oxc-parser';
import { literal, type Draft } from './draft.js';
import type { MemberFacts } from './facts.js';
import { isFunctionExpression, isInert, keyName, mayBeFunction, valueOf } from './syntax.js';
import { lendsThis, rewriteConstructor, rewriteMethods } from './writes.js';

/** `handle` is the variable for the class's `SourceClass`. Returns the functions that its constructor puts in fields. */
export function rewriteFields(draft: Draft, type: Class, handle: string): MemberFacts[] {
  const constructor = constructorOf(type);
  const pending = reportBetweenFields(draft, type, handle);
  const hasFields = type.body.body.some((member) => member.type === 'PropertyDefinition' && isPublicField(member));
  const isBuiltHere = hasFields || lendsThis(type);
  rewriteMethods(draft, type, handle);
  if (!constructor && isBuiltHere) pending.push(`${handle}.built(this)`);
  if (pending.length > 0) draft.text.appendLeft(type.body.end - 1, `;#${draft.newName()}=(${pending.join(',')});`);
  return constructor ? rewriteConstructor(draft, constructor, handle, isBuiltHere) : [];
}

/** Weaves the class again after each piece of static code that may have changed it. */
export function rewriteStatics(draft: Draft, type: Class, handle: string): void {
  const statics = type.body.body.filter(
    (member) => member.type === 'StaticBlock' || (member.type === 'PropertyDefinition' && member.static),
  );
  const isQuiet = (member: Node): boolean =>
    member.type === 'StaticBlock'
      ? member.body.every(
          (each) => each.type === 'ExpressionStatement' && valueOf(each.expression).type === 'ThisExpression',
        )
      : member.type === 'PropertyDefinition' && isInert(member.value);
  let checks: string[] = [];
  let isChanged = false;
  for (const member of statics) {
    if (checks.length > 0 && !isQuiet(member)) {
      draft.text.prependRight(member.start, `;static{${checks.join(';')}}`);
      checks = [];
    }
    const update = `${handle}.update(this)`;
    if (member.type !== 'PropertyDefinition') {
      if (isQuiet(member)) continue;
      checks = [update];
    } else if (member.key.type === 'PrivateIdentifier' || member.declare) continue;
    else if (mayBeFunction(member.value) && checks[0] !== update) {
      const value = type.decorators.length > 0 ? undefined : readingOf(member);
      checks = value && !isInert(member.value) ? [...checks, `${handle}.assignedStatic(this,${value})`] : [update];
    }
    isChanged = true;
  }
  if (isChanged) draft.text.appendLeft(type.body.end - 1, `;static{${handle}.update(this)}`);
}

export function constructorOf(type: Class): FunctionNode | undefined {
  return type.body.body
    .flatMap((member) => (member.type === 'MethodDefinition' && member.kind === 'constructor' ? member.value : []))
    .find(({ body }) => body);
}

/** Returns the reports that are still due after the last field. */
function reportBetweenFields(draft: Draft, type: Class, handle: string): string[] {
  let pending: string[] = [];
  const certain = `${handle}.holdsFunction(this)`;
  for (const member of type.body.body) {
    if ((member.type !== 'PropertyDefinition' && member.type !== 'AccessorProperty') || member.static) continue;
    // Wrapping a class would cost it its name.
    if (pending.length > 0 && !isInert(member.value) && valueOf(member.value!).type !== 'ClassExpression') {
      draft.wrap(member.value!, `(${pending.join(',')},`, ')');
      pending = [];
    }
    if (member.type !== 'PropertyDefinition' || !isPublicField(member) || pending[0] === certain) continue;
    if (!mayBeFunction(member.value)) continue;
    const value = readingOf(member);
    if (!value || isFunctionExpression(valueOf(member.value!))) pending = [certain];
    else pending.push(`${handle}.assigned(this,${value})`);
  }
  return pending;
}

function isPublicField(member: PropertyDefinition): boolean {
  return !member.static && !member.declare && member.key.type !== 'PrivateIdentifier';
}

function readingOf(member: Node): string | undefined {
  const name = keyName(member);
  return name === undefined ? undefined : `this[${literal(name)}]`;
}
