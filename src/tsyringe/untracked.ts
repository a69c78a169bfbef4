import { childrenOf, type Node } from '../pointcut/tree.js';
import { MemberInfo, type Context } from '../weaver/core/member-info.js';
import type { Deployment } from '../weaver/core/deployment.js';

/** All in which two objects of one class can differ to a pointcut. */
export interface Outline {
  readonly tokens: readonly string[];
  readonly keys: readonly PropertyKey[];
  readonly functions: ReadonlyMap<PropertyKey, unknown> | undefined;
}

interface Group {
  readonly tokens: readonly string[];
  readonly fields: Set<PropertyKey>;
  readonly methods: Set<PropertyKey>;
}

/** Keys and tokens may come from outside, so what is remembered of them is bounded. */
const MAX_NAMES = 4096;
const NEED_THE_FUNCTION: readonly Node['is'][] = ['async', 'args', 'metadata', 'predicate'];

/** Knows enough of the objects that a plan has let go to tell whether a late aspect would miss any. It errs towards yes. */
export class Untracked {
  readonly #groups = new Map<string, Group>();
  #names = 0;
  /** The last object's, unless it had functions. */
  #last: Omit<Outline, 'functions'> | undefined;

  add({ tokens, keys, functions }: Outline): void {
    const last = this.#last;
    if (!functions && last && areEqual(last.keys, keys) && areEqual(last.tokens, tokens)) return;
    if (this.#names > MAX_NAMES) return;
    this.#last = functions ? undefined : { tokens, keys };
    const id = JSON.stringify(tokens);
    let group = this.#groups.get(id);
    if (!group) {
      this.#groups.set(id, (group = { tokens, fields: new Set(), methods: new Set() }));
      this.#names++;
    }
    for (const key of keys) {
      const known = functions?.has(key) ? group.methods : group.fields;
      if (!known.has(key) && this.#names++ <= MAX_NAMES) known.add(key);
    }
  }

  /** The signature of a member that the deployment may select. `inClass` answers for the members that the class has. */
  selectedBy(
    deployment: Deployment,
    context: Context,
    inClass: (tokens: readonly string[]) => string | false,
  ): string | false {
    if (this.#names > MAX_NAMES) return new MemberInfo(context, '*', 'method').signature;
    const isUnsure = deployment.advisors.some(({ matcher }) => matcher && needsTheFunction(matcher.tree));
    for (const { tokens, fields, methods } of this.#groups.values()) {
      const own = { ...context, tokens };
      const members = [
        ...Array.from(methods, (key) => new MemberInfo(own, key, 'method')),
        ...[...fields].flatMap((key) => [new MemberInfo(own, key, 'get'), new MemberInfo(own, key, 'set')]),
      ];
      const signature =
        inClass(tokens) || (isUnsure && methods.size > 0 ? members[0]!.signature : deployment.firstOf(members));
      if (signature) return signature;
    }
    return false;
  }
}

function needsTheFunction(node: Node): boolean {
  return NEED_THE_FUNCTION.includes(node.is) || childrenOf(node).some(needsTheFunction);
}

function areEqual(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}
