import type { ResolvedAdvice } from '../advice/aspect.js';
import { HeddleError } from '../errors.js';
import { asksForPrivate, type Matcher } from './matcher.js';
import { print } from './printer.js';
import { childrenOf, positiveNodes, type Node } from './tree.js';
import { transform } from '../weaver/source/facts.js';

/** What a pointcut asks for beyond plain methods, so that only the targets that need more pay for it. */
export interface Needs {
  readonly isMethodsOnly: boolean;
  readonly access: boolean;
  readonly construction: boolean;
  readonly missing: boolean;
  readonly missingStatics: boolean;
  readonly privateMethods: boolean;
  readonly tokens: boolean;
  /** The members that it names with no wildcard, and the annotations that it selects by. */
  readonly names: readonly string[];
  readonly annotations: readonly string[];
  /** A part that can never hold without the source transform. */
  readonly transformOnly: Node | undefined;
  /** A part that looks beyond the member itself, at its class or its surroundings. */
  readonly contextual: Node | undefined;
}

const CONTEXTUAL: readonly Node['is'][] = ['within', 'class', 'annotation', 'metadata', 'token', 'module'];
const known = new WeakMap<Matcher, Needs>();
const NO_NEEDS = analyse({ is: 'or', operands: [] });

export function needsOf(matcher: Matcher | undefined): Needs {
  if (!matcher) return NO_NEEDS;
  let needs = known.get(matcher);
  if (!needs) known.set(matcher, (needs = analyse(matcher.tree)));
  return needs;
}

function analyse(tree: Node): Needs {
  const positive = positiveNodes(tree);
  const all = allNodes(tree);
  const has = (...kinds: Node['is'][]): boolean => positive.some((node) => kinds.includes(node.is));
  const privateNames = positive.filter((node) => node.is === 'name' && asksForPrivate(node.name));
  return {
    isMethodsOnly: !has('get', 'set', 'new', 'missing', 'function', 'predicate'),
    access: has('get', 'set'),
    construction: has('new'),
    missing: has('missing'),
    missingStatics: has('missing') && has('static'),
    privateMethods: privateNames.length > 0,
    tokens: all.some((node) => node.is === 'token'),
    names: positive.flatMap((node) =>
      node.is === 'name' && node.name.form !== 'regex' && /^[\w$]+$/.test(node.name.text) ? node.name.text : [],
    ),
    annotations: positive.flatMap((node) => (node.is === 'annotation' ? node.name : [])),
    transformOnly:
      positive.find((node) => node.is === 'function' || node.is === 'module') ??
      // In quotes it may be a public name that happens to start with #.
      privateNames.find((node) => node.is === 'name' && node.name.form !== 'exact'),
    contextual: all.find((node) => CONTEXTUAL.includes(node.is) || (node.is === 'name' && node.type)),
  };
}

function allNodes(node: Node): Node[] {
  return [node, ...childrenOf(node).flatMap(allNodes)];
}

export const USE_TRANSFORM = 'Run with node --import heddle/register, or build with heddle/unplugin';

export function requireTransform({ transformOnly }: Needs, { name }: ResolvedAdvice): void {
  if (!transformOnly || transform.isActive) return;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `${print(transformOnly)} in the pointcut of ${name} needs the source transform, which is not in use. ${USE_TRANSFORM}.`,
  );
}
