/** Has constructors and methods show the runtime each function that they put on `this`. */

import type { Class, Function as FunctionNode, Node } from 'oxc-parser';
import { isFieldDefinition } from './compiled.js';
import { literal, type Draft } from './draft.js';
import type { MemberFacts } from './facts.js';
import { calleeName, findOwn, isFunctionExpression, keyName, mayBeFunction, paramsOf, pathOf } from './syntax.js';
import { valueOf, walk, type AnyFunctionNode } from './syntax.js';

interface Write {
  readonly node: Node;
  /** `this`, or a variable that was set to it. */
  readonly self: string;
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
  reportWrites(draft, writes, handle, true);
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
  reportWrites(draft, writes, handle);
  if (writes.length > 0 || lendsThis(fn)) reportEnd(draft, fn, `${handle}.called(this)`);
  return writes.flatMap(memberOf);
}

export function rewriteMethods(draft: Draft, type: Class, handle: string): void {
  for (const member of type.body.body) {
    if (!('value' in member) || !member.value || member.static) continue;
    const isMethod = member.type === 'MethodDefinition';
    if (!isMethod || member.kind !== 'constructor') rewriteMethod(draft, member.value, handle);
  }
}

/**
 * A method such as `init()` may hand out a function before the constructor is done, so that is woven at once. Methods
 * can be called often, so they report only the functions that they make.
 */
export function rewriteMethod(draft: Draft, method: Node, handle: string): void {
  const makesFunction = (node: Node): boolean =>
    isFunctionExpression(node) || (node.type === 'CallExpression' && calleeName(node) === 'bind');
  const writes = writesIn(method).filter(({ node, value }) => findOwn(value ?? node, makesFunction).length > 0);
  reportWrites(draft, writes, handle);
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
  const candidates = findOwn(root, (node) => writeOf(node) !== undefined || aliasIn(node) !== undefined, {
    arrows: true,
  });
  const writes = candidates.flatMap((node) => writeOf(node) ?? []).filter(({ self }) => self === 'this');
  const aliases = candidates.flatMap((node) => aliasIn(node) ?? []);
  if (aliases.length === 0) return writes;
  walk(root, (node) => {
    const write = writeOf(node);
    if (write && aliases.includes(write.self)) writes.push(write);
  });
  return writes;
}

/** Reads `const self = this`, and `var _this = _super.call(this) || this`. */
function aliasIn(node: Node): string | undefined {
  if (node.type !== 'VariableDeclarator' || node.id.type !== 'Identifier' || !node.init) return undefined;
  const value = valueOf(node.init);
  return (value.type === 'LogicalExpression' ? value.right : value).type === 'ThisExpression'
    ? node.id.name
    : undefined;
}

function writeOf(node: Node): Write | undefined {
  if (node.type === 'CallExpression') {
    const [target, key, value] = node.arguments;
    const self = target && pathOf(valueOf(target));
    if (self && pathOf(node.callee) === 'Object.assign') return { node, self, name: undefined, value: node };
    const name = key?.type === 'Literal' ? String(key.value) : undefined;
    return self && isFieldDefinition(node) ? { node, self, name, value } : undefined;
  }
  if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return undefined;
  const self = node.left.property.type === 'PrivateIdentifier' ? undefined : pathOf(valueOf(node.left.object));
  return self ? { node, self, name: keyName(node.left), value: node.right } : undefined;
}

/** Only in a class's constructor is `this` sure to be one of its objects. */
function reportWrites(draft: Draft, writes: readonly Write[], handle: string, isConstructor = false): void {
  for (const { node, self, name, value } of writes) {
    if (!mayBeFunction(value)) continue;
    const report = `${handle}.${isConstructor && self === 'this' ? 'assigned' : 'wrote'}(${self},`;
    const key = name === undefined ? undefined : literal(name);
    if (isPassedOn(node, self)) draft.wrap(node, `${draft.module}.inPlaceOf(${self},`, key ? `,${key})` : ')');
    if (!isFieldDefinition(node)) draft.wrap(node, report, ')');
    else draft.wrap(node, `${report}(`, `,${self}${key ? `[${key}]` : ''}))`);
  }
}

/** As in `on('tick', (this.listener = () => {}))`. A second field gets the function itself, and a wrapper of its own. */
function isPassedOn({ type, parent }: Node, self: string): boolean {
  return type === 'AssignmentExpression' && parent!.type !== 'ExpressionStatement' && writeOf(parent!)?.self !== self;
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
