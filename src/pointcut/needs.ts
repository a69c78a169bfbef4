import { designatorNamed } from './designators.js';
import { literalNames } from './glob.js';
import { allNodes, positiveNodes, readsOf, type Node, type Pattern } from './tree.js';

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

export function needsOf(tree: Node): Needs {
  const positive = positiveNodes(tree);
  const all = allNodes(tree);
  const has = (...kinds: Node['is'][]): boolean => positive.some((node) => kinds.includes(node.is));
  const privateNames = positive.filter((node) => node.is === 'name' && asksForPrivate(node.name));
  return {
    isMethodsOnly: !has('predicate') && positive.every((node) => readsOf(node) !== 'kind'),
    access: has('get', 'set'),
    construction: has('new'),
    missing: has('missing'),
    missingStatics: has('missing') && has('static'),
    privateMethods: privateNames.length > 0,
    tokens: all.some((node) => node.is === 'token'),
    names: positive.flatMap((node) => (node.is === 'name' ? namesIn(node.name) : [])),
    annotations: positive.flatMap((node) => (node.is === 'annotation' ? node.name : [])),
    transformOnly:
      positive.find((node) => designatorNamed(node.is)?.needsTransform) ??
      // In quotes it may be a public name that happens to start with #.
      privateNames.find((node) => node.is === 'name' && node.name.form !== 'exact'),
    contextual: all.find((node) => readsOf(node) === 'owner' || (node.is === 'name' && node.type)),
  };
}

export function namesIn({ form, text }: Pattern): string[] {
  return form === 'regex' ? [] : form === 'exact' ? [text] : literalNames(text);
}

/** Whether the pattern, or one of its alternatives, starts with `#`. */
export function asksForPrivate({ form, text }: Pattern): boolean {
  return (form === 'regex' ? /(^|[(|]|\(\?:)\^?#/ : /(^|[{,]\s*)#/).test(text);
}
