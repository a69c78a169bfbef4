/** Has a class show the runtime each function that is put in a field, before any other code can take a reference to it. */

import type { Class, Function as FunctionNode, Node, PropertyDefinition } from 'oxc-parser';
import { isFieldDefinition } from './compiled.js';
import { literal, type Draft } from './draft.js';
import type { MemberFacts } from './facts.js';
import { findOwn, isFunctionExpression, isInert, keyName, mayBeFunction, paramsOf, valueOf } from './syntax.js';

/** `handle` is the variable for the class's `SourceClass`. Returns the functions that its constructor puts in fields. */
export function rewriteFields(draft: Draft, type: Class, handle: string): MemberFacts[] {
  const constructor = constructorOf(type);
  const pending = reportBetweenFields(draft, type, handle);
  const hasFields = type.body.body.some((member) => member.type === 'PropertyDefinition' && isPublicField(member));
  if (!constructor && hasFields) pending.push(`${handle}.built(this)`);
  if (pending.length > 0) draft.text.appendLeft(type.body.end - 1, `;#${draft.newName()}=(${pending.join(',')});`);
  return constructor ? rewriteConstructor(draft, constructor, handle, hasFields) : [];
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

function rewriteConstructor(
  draft: Draft,
  constructor: FunctionNode,
  handle: string,
  hasFields: boolean,
): MemberFacts[] {
  const members: MemberFacts[] = [];
  const writes = findOwn(constructor, (node) => writeIn(node) !== undefined);
  for (const node of writes) {
    const { name, value } = writeIn(node)!;
    const fn = value && valueOf(value);
    if (name !== undefined && isFunctionExpression(fn)) members.push({ name, params: paramsOf(fn) });
    if (!mayBeFunction(value)) continue;
    if (node.type === 'AssignmentExpression') draft.wrap(node, `${handle}.assigned(this,`, ')');
    else if (name === undefined) draft.wrap(node, `${handle}.holdsFunction((`, ',this))');
    else draft.wrap(node, `${handle}.assigned(this,(`, `,this[${literal(name)}]))`);
  }

  const properties = constructor.params.flatMap((param, index) =>
    param.type === 'TSParameterProperty' ? (paramsOf(constructor)[index] ?? []) : [],
  );
  if (!hasFields && writes.length + properties.length === 0) return members;
  const reports = [...properties.map((name) => `${handle}.assigned(this,${name})`), `${handle}.built(this)`].join(',');
  for (const node of findOwn(constructor, ({ type }) => type === 'ReturnStatement')) {
    // Where it returns another object, there may be no `this` at all.
    if (node.type !== 'ReturnStatement' || (node.argument && node.argument.type !== 'ThisExpression')) continue;
    draft.wrap(node, `{${reports};`, '}');
  }
  draft.text.appendLeft(constructor.body!.end - 1, `;${reports}`);
  return members;
}

/** Reads `this.name = value`, and what a compiler makes of a field. */
function writeIn(node: Node): { name: string | undefined; value: Node | undefined } | undefined {
  if (isFieldDefinition(node)) {
    const [target, key, value] = node.arguments;
    if (target?.type !== 'ThisExpression') return undefined;
    return { name: key?.type === 'Literal' ? String(key.value) : undefined, value };
  }
  if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return undefined;
  if (node.left.object.type !== 'ThisExpression' || node.left.property.type === 'PrivateIdentifier') return undefined;
  return { name: keyName(node.left), value: node.right };
}

function isPublicField(member: PropertyDefinition): boolean {
  return !member.static && !member.declare && member.key.type !== 'PrivateIdentifier';
}

function readingOf(member: Node): string | undefined {
  const name = keyName(member);
  return name === undefined ? undefined : `this[${literal(name)}]`;
}
