/** Small questions about a syntax tree. */

import { visitorKeys, type Node } from 'oxc-parser';

export function paramNameOf(node: Node): string | undefined {
  if (node.type === 'TSParameterProperty') return paramNameOf(node.parameter);
  if (node.type === 'AssignmentPattern') return paramNameOf(node.left);
  return node.type === 'RestElement' ? paramNameOf(node.argument) : pathOf(node);
}

export function keyOf(node: Node): string | undefined {
  if (node.type === 'PrivateIdentifier') return `#${node.name}`;
  return node.type === 'Literal' ? String(node.value) : pathOf(node);
}

/** The text of `a` or `a.b.c`. */
export function pathOf(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Identifier') return node.name;
  if (node?.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier') return undefined;
  const object = pathOf(node.object);
  return object && `${object}.${node.property.name}`;
}

export function lastNameOf(node: Node): string | undefined {
  if (node.type === 'SequenceExpression') return lastNameOf(node.expressions.at(-1)!);
  return node.type === 'MemberExpression' ? keyOf(node.property) : pathOf(node);
}

export function childrenOf(node: Node): Node[] {
  return (visitorKeys[node.type] ?? [])
    .flatMap((key) => Reflect.get(node, key) as Node | null | undefined | (Node | null)[])
    .filter((child) => child != null);
}
