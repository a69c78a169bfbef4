/** Questions about the syntax tree. */

import { visitorKeys } from 'oxc-parser';
import type { ArrowFunctionExpression, CallExpression, Class, Function as FunctionNode, Node } from 'oxc-parser';
import type { Params } from './facts.js';

export type AnyFunctionNode = FunctionNode | ArrowFunctionExpression;

/** Visits each node before its children, and sets `parent` on the way. Returning `false` skips the children. */
export function walk(node: Node, visit: (node: Node) => boolean | void): void {
  if (visit(node) === false) return;
  for (const key of visitorKeys[node.type] ?? []) {
    const value = Reflect.get(node, key) as Node | (Node | null)[] | null | undefined;
    if (!value) continue;
    for (const child of Array.isArray(value) ? value : [value]) {
      if (!child) continue;
      child.parent = node;
      walk(child, visit);
    }
  }
}

/** The statements among which this node is one, if it is. */
export function siblingsOf(node: Node): readonly Node[] | undefined {
  const { parent } = node;
  switch (parent?.type) {
    case 'Program':
    case 'BlockStatement':
    case 'StaticBlock':
    case 'TSModuleBlock':
      return parent.body;
    case 'SwitchCase':
      return parent.test === node ? undefined : parent.consequent;
    default:
      return undefined;
  }
}

/** The first of a statement's siblings that runs. Hoisted functions exist by then. */
export function firstBeside(statement: Node): Node | undefined {
  return siblingsOf(statement)?.find((each) => !('directive' in each && each.directive));
}

/** From the inside out. */
export function ancestorsOf({ parent }: Node): Node[] {
  return parent ? [parent, ...ancestorsOf(parent)] : [];
}

export function isFunctionExpression(node: Node | null | undefined): node is AnyFunctionNode {
  return node?.type === 'FunctionExpression' || node?.type === 'ArrowFunctionExpression';
}

/** The name of the function that is called, whether by itself or as a member. */
export function calleeName({ callee }: CallExpression): string | undefined {
  const last = callee.type === 'SequenceExpression' ? callee.expressions.at(-1)! : callee;
  return last.type === 'Identifier' ? last.name : last.type === 'MemberExpression' ? keyName(last) : undefined;
}

/** The calls by which esbuild and tsc name a function or a class. They return it. */
export function isNamingCall(node: Node): boolean {
  return node.type === 'CallExpression' && /^__(name|setFunctionName)\d*$/.test(calleeName(node) ?? '');
}

/** The expression that gives this one its value, if it is only dressed up. */
function innerOf(node: Node): Node | undefined {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
      return node.expression;
    case 'AssignmentExpression':
      return node.operator === '=' ? node.right : undefined;
    case 'CallExpression':
      return isNamingCall(node) ? node.arguments[0] : undefined;
    default:
      return undefined;
  }
}

export function valueOf(node: Node): Node {
  const inner = innerOf(node);
  return inner ? valueOf(inner) : node;
}

/** The node itself, and the expressions around it that have its value, from the inside out. */
export function carriersOf(node: Node): Node[] {
  return node.parent && innerOf(node.parent) === node ? [node, ...carriersOf(node.parent)] : [node];
}

/** The name of a property or a member, unless it is worked out at run time. */
export function keyName(node: Node): string | undefined {
  const key = 'key' in node ? node.key : node.type === 'MemberExpression' ? node.property : undefined;
  if (key?.type === 'PrivateIdentifier') return `#${key.name}`;
  if (key?.type === 'Literal') return String(key.value);
  return key?.type === 'Identifier' && !('computed' in node && node.computed) ? key.name : undefined;
}

/** `a.b.c` as text, or nothing if the node is anything but such a path. */
export function pathOf(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'ThisExpression') return 'this';
  if (node.type !== 'MemberExpression') return undefined;
  const object = pathOf(valueOf(node.object));
  return object && `${object}.${keyName(node) ?? '[]'}`;
}

/** The name that the language gives an anonymous function or class in this place. */
export function inferredName(node: Node): string | undefined {
  const { parent } = node;
  switch (parent?.type) {
    case 'VariableDeclarator':
      return parent.id.type === 'Identifier' ? parent.id.name : undefined;
    case 'AssignmentExpression':
    case 'AssignmentPattern':
      return parent.left.type === 'Identifier' ? parent.left.name : undefined;
    case 'Property':
    case 'PropertyDefinition':
    case 'AccessorProperty':
      return keyName(parent);
    case 'ExportDefaultDeclaration':
      return 'default';
    default:
      return parent?.type.startsWith('TS') && innerOf(parent) === node ? inferredName(parent) : undefined;
  }
}

/** The variables that an expression's value is put in straight away, the outermost first. */
export function variablesOf(node: Node): string[] {
  const carriers = carriersOf(node);
  const holder = carriers.at(-1)!.parent;
  const targets = carriers.flatMap((each) => (each.type === 'AssignmentExpression' ? [each.left as Node] : []));
  if (holder?.type === 'VariableDeclarator') targets.push(holder.id);
  return targets.flatMap((target) => (target.type === 'Identifier' ? target.name : [])).reverse();
}

function realParams({ params }: AnyFunctionNode): Node[] {
  return params
    .map((param): Node => (param.type === 'TSParameterProperty' ? param.parameter : param))
    .filter((param) => param.type !== 'Identifier' || param.name !== 'this');
}

export function paramsOf(fn: AnyFunctionNode): Params {
  return realParams(fn).map((param) => {
    const target =
      param.type === 'AssignmentPattern' ? param.left : param.type === 'RestElement' ? param.argument : param;
    return target.type === 'Identifier' ? target.name : null;
  });
}

/** What the function's `length` is. */
export function lengthOf(fn: AnyFunctionNode): number {
  const params = realParams(fn);
  const optional = params.findIndex(({ type }) => type === 'AssignmentPattern' || type === 'RestElement');
  return optional < 0 ? params.length : optional;
}

const DATA = new Set<Node['type']>([
  'Literal',
  'TemplateLiteral',
  'ArrayExpression',
  'ObjectExpression',
  'UnaryExpression',
  'BinaryExpression',
  'UpdateExpression',
  'ClassExpression',
]);

export function mayBeFunction(node: Node | null | undefined): boolean {
  return Boolean(node) && !DATA.has(valueOf(node!).type);
}

/** Whether evaluating it certainly calls nothing. */
export function isInert(node: Node | null | undefined): boolean {
  const value = node && valueOf(node);
  return !value || value.type === 'Literal' || isFunctionExpression(value);
}

/** Finds a node that belongs to `root` itself. Arrow functions share its `this`, so they are entered if asked. */
export function findOwn(root: Node, test: (node: Node) => boolean, { arrows = false } = {}): Node[] {
  const found: Node[] = [];
  walk(root, (node) => {
    if (test(node)) found.push(node);
    if (node === root) return true;
    if (node.type === 'ArrowFunctionExpression') return arrows;
    return node.type !== 'FunctionExpression' && node.type !== 'FunctionDeclaration' && node.type !== 'ClassBody';
  });
  return found;
}

/** Decorators may stand before `export`. */
export function startOf(statement: Node): number {
  const declaration = 'declaration' in statement ? statement.declaration : undefined;
  const decorator = declaration?.type === 'ClassDeclaration' ? declaration.decorators[0] : undefined;
  return Math.min(statement.start, decorator?.start ?? Infinity);
}

/** The class, as its static code knows it. For older targets, tsc loses `this` there if the class has a legacy decorator. */
export function selfIn({ id, decorators }: Class): string {
  return id && decorators.length > 0 ? `this??${id.name}` : 'this';
}
