/** Has code show the runtime each member that it adds to a class from a distance: in a loop, a helper or another file. */

import type { Node } from 'oxc-parser';
import { literal, type Draft } from './draft.js';
import { calleeName, isFunctionExpression, keyName, mayBeFunction, pathOf, valueOf, variablesOf } from './syntax.js';

export interface Addition {
  /** An assignment, or a call such as `Object.assign`. */
  readonly node: Node;
  /** The expression for the object that is written to. */
  readonly owner: Node;
  /** The path of the class, if that object is its prototype. */
  readonly typeName: string | undefined;
}

/** Any object may be a class, but to ask at run time has a price. So these are the writes that read as if to one. */
export function findAdditions(draft: Draft): Addition[] {
  const aliases = new Map(draft.prototypes.flatMap((node) => aliasesOf(node).map((name) => [name, node] as const)));
  const classNames = new Set(
    draft.classes.flatMap((type) => [('id' in type && type.id && pathOf(type.id)) || '', ...variablesOf(type)]),
  );
  return draft.memberWrites.flatMap((node) => {
    const owner = ownerOf(node);
    if (!owner) return [];
    const path = pathOf(valueOf(owner)) ?? '';
    const prototype = aliases.get(path) ?? valueOf(owner);
    if (prototype.type === 'MemberExpression' && keyName(prototype) === 'prototype')
      return { node, owner, typeName: pathOf(valueOf(prototype.object)) };
    const isOwnClass = path !== '' && classNames.has(path);
    const mayBeStatic =
      node.type !== 'AssignmentExpression' ||
      isFunctionExpression(valueOf(node.right)) ||
      (isOwnClass && keyName(node.left) === undefined);
    return mayBeStatic && (isOwnClass || /^[A-Z]\w*$/.test(path)) ? { node, owner, typeName: undefined } : [];
  });
}

export function reportAdditions(draft: Draft, additions: readonly Addition[]): void {
  for (const { node, owner } of additions) {
    if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
      draft.wrap(node.callee.object, `${draft.module}.definers(`, `,${literal(calleeName(node))})`);
    } else if (isFollowed(draft, node, owner)) continue;
    else draft.wrap(owner, `${draft.module}.adding(`, ')');
    draft.rewritten.add(node);
  }
}

/** As in `const proto = X.prototype`, `const proto = X.prototype = {}` and `X.prototype = proto`. */
function aliasesOf(prototype: Node): string[] {
  const { parent } = prototype;
  if (parent?.type !== 'AssignmentExpression' || parent.left !== prototype) return variablesOf(prototype);
  const value = valueOf(parent);
  return [...variablesOf(value), ...(value.type === 'Identifier' ? [value.name] : [])];
}

function ownerOf(node: Node): Node | undefined {
  if (node.type === 'CallExpression') {
    const [target] = node.arguments;
    const isPlainCall = node.callee.type === 'MemberExpression' && !node.callee.optional && pathOf(node.callee);
    return isPlainCall && target?.type !== 'SpreadElement' ? target : undefined;
  }
  if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return undefined;
  const isMethodName = !/^(#|prototype$|constructor$|__proto__$)/.test(keyName(node.left) ?? '');
  return /^(|\?\?|\|\|)=$/.test(node.operator) && isMethodName && mayBeFunction(node.right)
    ? node.left.object
    : undefined;
}

/** Whether it stands beside its class, which is woven again after it in any case. */
function isFollowed(draft: Draft, node: Node, owner: Node): boolean {
  const variable = pathOf(valueOf(owner))?.replace(/\.prototype$/, '');
  return draft.followed.get(node)?.has(variable ?? '') ?? false;
}
