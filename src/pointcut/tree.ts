import type { Class, MemberDescription } from './member.js';

export type Pattern =
  | { readonly form: 'glob' | 'exact'; readonly text: string }
  | { readonly form: 'regex'; readonly text: string; readonly flags: string };

export interface TypePattern {
  readonly pattern: Pattern;
  /** Written with `+`. */
  readonly subtypes: boolean;
}

export const WRAPPERS = ['static', 'async', 'get', 'set', 'missing', 'function', 'cflow', 'cflowbelow'] as const;
export const TYPE_FILTERS = ['within', 'new'] as const;
/** Their argument is no method name, so it may hold dots, slashes and the like. */
export const KEY_FILTERS = ['token', 'metadata', 'module'] as const;
export const DESIGNATORS: readonly string[] = [...WRAPPERS, ...TYPE_FILTERS, ...KEY_FILTERS, 'args', 'execution'];

export type Node =
  | { readonly is: 'name'; readonly name: Pattern; readonly type?: TypePattern }
  | { readonly is: (typeof TYPE_FILTERS)[number]; readonly type: TypePattern }
  | { readonly is: (typeof KEY_FILTERS)[number]; readonly key: Pattern }
  | { readonly is: (typeof WRAPPERS)[number] | 'not'; readonly operand: Node }
  | { readonly is: 'and' | 'or'; readonly operands: readonly Node[] }
  | { readonly is: 'annotation' | 'reference'; readonly name: string }
  | { readonly is: 'args'; readonly params: readonly (Pattern | '..')[] }
  // These two have no spelling.
  | { readonly is: 'predicate'; readonly test: (member: MemberDescription) => boolean }
  | { readonly is: 'class'; readonly type: Class };

export function isOneOf<Word extends string>(words: readonly Word[], word: string): word is Word {
  return (words as readonly string[]).includes(word);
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

/** Every node of the tree that could make it select something: none under a negation or in a control flow. */
export function positiveNodes(node: Node): Node[] {
  if (node.is === 'not') return [];
  if (node.is === 'cflow' || node.is === 'cflowbelow') return [node];
  return [node, ...childrenOf(node).flatMap(positiveNodes)];
}
