/** Reads what a class declares from its syntax tree. The weaver reads the same record from its text. */

import type { Class, Node } from 'oxc-parser';
import { FIELD_DEFINER, givesData, SOME_FUNCTION, VALUE_CARRIER } from '../../weaver/inspect.js';
import type { DeclaredFunction, DeclaredMember } from '../../weaver/inspect.js';
import { childrenOf, keyOf, lastNameOf, paramNameOf, pathOf } from './syntax.js';

type Params = DeclaredFunction['params'];

export function membersOf({ body }: Class): DeclaredMember[] {
  const members: DeclaredMember[] = [];
  for (const element of body.body) {
    if (element.type !== 'MethodDefinition' && element.type !== 'PropertyDefinition') continue;
    const name = element.computed && element.key.type !== 'Literal' ? undefined : keyOf(element.key);
    const { static: isStatic } = element;
    const fn = functionOf(element.value);
    if (name === undefined) continue;
    if (!('kind' in element)) {
      if (!element.declare) members.push(...fieldOf(name, element.value, isStatic));
    } else if (element.kind === 'constructor') members.push(...assignedIn(element.value, fn?.params ?? []));
    else if (fn) members.push({ name, form: element.kind, isStatic, fn });
  }
  return members;
}

export function abstractMethodsOf({ body }: Class): string[] {
  return body.body.flatMap((element) =>
    /^TSAbstract(Method|Property)Definition$/.test(element.type) && 'key' in element ? (keyOf(element.key) ?? []) : [],
  );
}

export function aliasesOf({ body }: Class): Map<string, string> {
  return new Map(
    body.body.flatMap((element) =>
      element.type === 'PropertyDefinition' && element.value?.type === 'Identifier'
        ? [[keyOf(element.key) ?? '', element.value.name] as const]
        : [],
    ),
  );
}

/** The fields that a constructor makes. */
function assignedIn(node: Node, params: Params): DeclaredMember[] {
  if (node.type === 'TSParameterProperty')
    return [{ name: paramNameOf(node)!, form: 'field', isStatic: false, fn: undefined, from: 'parameter' }];
  const isLoop = node.type === 'CallExpression' && /^(forEach|map)$/.test(lastNameOf(node.callee) ?? '');
  const runsNow = (child: Node): boolean =>
    !/Function|Class/.test(child.type) || (isLoop && child.type === 'ArrowFunctionExpression');
  const within = childrenOf(node).flatMap((child) => (runsNow(child) ? assignedIn(child, params) : []));
  if (node.type === 'AssignmentExpression' && node.operator === '=') {
    const name = ownMemberIn(node.left);
    if (name !== undefined) return [...fieldOf(name, node.right, false, params), ...within];
  }
  if (node.type === 'CallExpression' && FIELD_DEFINER.test(pathOf(node.callee) ?? '')) {
    const [target, key, value] = node.arguments;
    if (target?.type === 'ThisExpression' && key?.type === 'Literal') return fieldOf(keyOf(key), value, false, params);
  }
  return within;
}

function fieldOf(
  name: string | undefined,
  given: Node | null | undefined,
  isStatic: boolean,
  params: Params = [],
): DeclaredMember[] {
  const value = carried(given);
  const isCall = value?.type === 'CallExpression';
  // A field that only wraps or binds its own method is no new member.
  if (name === undefined || (isCall && mentions(value, name))) return [];
  const fn = madeFunction(value);
  const isParameter = value?.type === 'Identifier' && params.includes(value.name);
  const from = isParameter
    ? 'parameter'
    : !fn && isCall && !givesData(lastNameOf(value.callee) ?? '')
      ? 'call'
      : undefined;
  return [{ name, form: 'field', isStatic, fn, ...(from && { from }) }];
}

function mentions(node: Node, name: string): boolean {
  const isCalled = (child: Node): boolean => node.type === 'CallExpression' && node.callee === child;
  return childrenOf(node).some((child) => (ownMemberIn(child) === name ? !isCalled(child) : mentions(child, name)));
}

function ownMemberIn(node: Node): string | undefined {
  return node.type === 'MemberExpression' && node.object.type === 'ThisExpression' && !node.computed
    ? keyOf(node.property)
    : undefined;
}

/** A function that is written out, bound, or made from one of those by a call such as `debounce(() => …)`. */
function madeFunction(given: Node | null | undefined): DeclaredFunction | undefined {
  const value = carried(given);
  if (value?.type === 'ConditionalExpression')
    return madeFunction(value.consequent) && madeFunction(value.alternate) && SOME_FUNCTION;
  if (value?.type !== 'CallExpression') return functionOf(value);
  const callee = lastNameOf(value.callee) ?? '';
  const isBound = callee === 'bind' && value.callee.type === 'MemberExpression';
  return isBound || (!givesData(callee) && value.arguments.some(madeFunction)) ? SOME_FUNCTION : undefined;
}

export function functionOf(given: Node | null | undefined): DeclaredFunction | undefined {
  const node = carried(given);
  if (
    node?.type !== 'FunctionDeclaration' &&
    node?.type !== 'FunctionExpression' &&
    node?.type !== 'ArrowFunctionExpression'
  )
    return undefined;
  return { isAsync: node.async, params: node.params.map(paramNameOf).filter((name) => name !== 'this') };
}

/** The value, without types, and without the calls that a compiler has put around it. */
function carried(node: Node | null | undefined): Node | null | undefined {
  if (node?.type === 'TSAsExpression' || node?.type === 'TSSatisfiesExpression' || node?.type === 'TSNonNullExpression')
    return carried(node.expression);
  if (node?.type === 'SequenceExpression') return carried(node.expressions.at(-1));
  const callee = node?.type === 'CallExpression' ? (lastNameOf(node.callee) ?? '') : '';
  return node?.type === 'CallExpression' && VALUE_CARRIER.test(callee)
    ? carried(node.arguments.at(/^__\w*name/i.test(callee) ? 0 : -1))
    : node;
}
