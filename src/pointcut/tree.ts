import { designatorNamed, type Designator, type Taking } from './designators.js';
import type { Class, MemberDescription } from './member.js';

export type Pattern =
  | { readonly form: 'glob' | 'exact'; readonly text: string }
  | { readonly form: 'regex'; readonly text: string; readonly flags: string };

export interface TypePattern {
  readonly pattern: Pattern;
  /** Written with `+`. */
  readonly subtypes: boolean;
}

export type Node =
  | { readonly is: 'name'; readonly name: Pattern; readonly type?: TypePattern }
  | { readonly is: Taking<'type'>; readonly type: TypePattern }
  | { readonly is: Taking<'key'>; readonly key: Pattern }
  | { readonly is: Taking<'pointcut'> | 'not'; readonly operand: Node }
  | { readonly is: 'and' | 'or'; readonly operands: readonly Node[] }
  | { readonly is: 'annotation' | 'reference'; readonly name: string }
  | { readonly is: Taking<'params'>; readonly params: readonly (Pattern | '..')[] }
  // These two have no spelling.
  | { readonly is: 'predicate'; readonly test: (member: MemberDescription) => boolean }
  | { readonly is: 'class'; readonly type: Class };

/** What a node looks at, apart from its operands. */
export function readsOf({ is }: Node): Designator['reads'] {
  return designatorNamed(is)?.reads ?? (is === 'class' || is === 'annotation' ? 'owner' : 'member');
}

/** Joins operands, flattening those that have the same operator. */
export function join(is: 'and' | 'or', parts: readonly Node[]): Node {
  const operands = parts.flatMap((part) => (part.is === is ? part.operands : [part]));
  return operands.length === 1 ? operands[0]! : { is, operands };
}

export function childrenOf(node: Node): readonly Node[] {
  if ('operands' in node) return node.operands;
  return 'operand' in node ? [node.operand] : [];
}

export function mapChildren(node: Node, change: (child: Node) => Node): Node {
  if ('operands' in node) return { is: node.is, operands: node.operands.map(change) };
  return 'operand' in node ? { is: node.is, operand: change(node.operand) } : node;
}

export function allNodes(node: Node): Node[] {
  return [node, ...childrenOf(node).flatMap(allNodes)];
}

/** Every node of the tree that could make it select something: none under a negation or in a control flow. */
export function positiveNodes(node: Node): Node[] {
  if (node.is === 'not') return [];
  if (readsOf(node) === 'callers') return [node];
  return [node, ...childrenOf(node).flatMap(positiveNodes)];
}
