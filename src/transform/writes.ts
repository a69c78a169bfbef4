/** Has constructors and methods show the runtime each function that they put on `this`. */

import type { Class, Function as FunctionNode, Node } from 'oxc-parser';
import { isFieldDefinition } from './compiled.js';
import { literal, type Draft } from './draft.js';
import type { MemberFacts } from './facts.js';
import { calleeName, findOwn, isFunctionExpression, keyName, mayBeFunction, paramsOf, pathOf } from './syntax.js';
import { valueOf, type AnyFunctionNode } from './syntax.js';

interface Write {
  readonly node: Node;
  readonly name: string | undefined;
  readonly value: Node | undefined;
}

/** Returns the functions that it puts in fields. `isBuilt` says that the class reports its objects in any case. */
export function rewriteConstructor(
  draft: Draft,
  constructor: FunctionNode,
  handle: string,
  isBuilt: boolean,
): MemberFacts[] {
  const writes = writesIn(constructor);
  reportWrites(draft, writes, `${handle}.assigned`);
  const properties = constructor.params.flatMap((param, index) =>
    param.type === 'TSParameterProperty' ? (paramsOf(constructor)[index] ?? []) : [],
  );
  if (isBuilt || writes.length + properties.length > 0) {
    const reports = [...properties.map((name) => `${handle}.assigned(this,${name})`), `${handle}.built(this)`];
    reportEnd(draft, constructor, reports.join(','));
  }
  return writes.flatMap(memberOf);
}

/** Returns the functions that it puts in fields. */
export function rewriteConstructorFunction(draft: Draft, fn: AnyFunctionNode, handle: string): MemberFacts[] {
  const writes = writesIn(fn);
  reportWrites(draft, writes, `${handle}.wrote`);
  if (writes.length > 0 || lendsThis(fn)) reportEnd(draft, fn, `${handle}.called(this)`);
  return writes.flatMap(memberOf);
}

/**
 * A method such as `init()` may hand out a function before the constructor is done, so that is woven at once. Methods
 * can be called often, so they report only the functions that they make.
 */
export function rewriteMethods(draft: Draft, type: Class, handle: string): void {
  const makesFunction = (node: Node): boolean =>
    isFunctionExpression(node) || (node.type === 'CallExpression' && calleeName(node) === 'bind');
  for (const member of type.body.body) {
    if (!('value' in member) || !member.value || member.static) continue;
    if (member.type === 'MethodDefinition' ? member.kind === 'constructor' : member.value.type === 'FunctionExpression')
      continue;
    const writes = writesIn(member.value).filter(({ node, value }) => findOwn(value ?? node, makesFunction).length > 0);
    reportWrites(draft, writes, `${handle}.wrote`);
  }
}

/** Whether building an object hands it to other code: by calling one of its methods, or by passing it on. */
export function lendsThis(node: Class | AnyFunctionNode): boolean {
  if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
    return node.body.body.some((member) => {
      if (!('value' in member) || !member.value || member.static) return false;
      const isMethod = member.type === 'MethodDefinition';
      return (isMethod ? member.kind === 'constructor' : !isFunctionExpression(member.value)) && lends(member.value);
    });
  }
  return lends(node);
}

function lends(root: Node): boolean {
  const isLent = (node: Node): boolean => {
    const { parent } = node;
    if (node.type !== 'ThisExpression' && node.type !== 'Super') return false;
    if (parent?.type !== 'MemberExpression') return node.type === 'ThisExpression' && !isFieldDefinition(parent!);
    return parent.parent?.type === 'CallExpression' && parent.parent.callee === parent;
  };
  return findOwn(root, isLent, { arrows: true }).length > 0;
}

/** Finds `this.name = value`, what a compiler makes of a field, and `Object.assign(this, …)`. */
function writesIn(root: Node): Write[] {
  return findOwn(root, (node) => writeOf(node) !== undefined, { arrows: true }).map((node) => writeOf(node)!);
}

function writeOf(node: Node): Write | undefined {
  if (node.type === 'CallExpression') {
    const [target, key, value] = node.arguments;
    if (!target || valueOf(target).type !== 'ThisExpression') return undefined;
    if (pathOf(node.callee) === 'Object.assign') return { node, name: undefined, value: node };
    return isFieldDefinition(node)
      ? { node, name: key?.type === 'Literal' ? String(key.value) : undefined, value }
      : undefined;
  }
  if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return undefined;
  if (valueOf(node.left.object).type !== 'ThisExpression' || node.left.property.type === 'PrivateIdentifier')
    return undefined;
  return { node, name: keyName(node.left), value: node.right };
}

function reportWrites(draft: Draft, writes: readonly Write[], report: string): void {
  for (const { node, name, value } of writes) {
    if (!mayBeFunction(value)) continue;
    if (isPassedOn(node))
      draft.wrap(node, `${draft.module}.inPlaceOf(this,`, name === undefined ? ')' : `,${literal(name)})`);
    if (!isFieldDefinition(node)) draft.wrap(node, `${report}(this,`, ')');
    else draft.wrap(node, `${report}(this,(`, `,this${name === undefined ? '' : `[${literal(name)}]`}))`);
  }
}

/** As in `on('tick', (this.listener = () => {}))`. A second field gets the function itself, and a wrapper of its own. */
function isPassedOn({ type, parent }: Node): boolean {
  return type === 'AssignmentExpression' && parent!.type !== 'ExpressionStatement' && !writeOf(parent!);
}

function reportEnd(draft: Draft, fn: AnyFunctionNode, reports: string): void {
  for (const node of findOwn(fn, ({ type }) => type === 'ReturnStatement')) {
    // Where it returns another object, there may be no `this` at all.
    if (node.type !== 'ReturnStatement' || (node.argument && node.argument.type !== 'ThisExpression')) continue;
    draft.wrap(node, `{${reports};`, '}');
  }
  draft.text.appendLeft(fn.body!.end - 1, `;${reports}`);
}

function memberOf({ name, value }: Write): MemberFacts[] {
  const fn = value && valueOf(value);
  return name !== undefined && isFunctionExpression(fn) ? [{ name, params: paramsOf(fn) }] : [];
}
