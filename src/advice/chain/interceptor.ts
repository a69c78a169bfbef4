import type { ResolvedAdvice, ResolvedAspect } from '../aspect.js';
import type { Flow } from './control-flow.js';

/** Where advice came from. On a tie of `order`, a lower rank is further out. */
export const Rank = { weaver: 0, container: 1, class: 2, object: 3, member: 4 } as const;

export interface Position {
  readonly rank: number;
  /** How far down its hierarchy the woven class is, or how far down its family the container is. */
  readonly depth: number;
  readonly sequence: number;
}

/** Gives the aspect's instance for a call on `target`. */
export interface InstanceOf {
  (target: unknown): object;
  /** Where one instance serves every target, this has it from the first call on. */
  readonly sole?: Sole;
}

/** V8 takes a property that is written only once for a constant, which it never does for a variable. */
class Sole {
  declare instance: object | undefined;
}

/** One instance for every target, made when it is first needed. */
export function soleInstance(create: () => object): (() => object) & InstanceOf {
  const sole = new Sole();
  return Object.assign(() => (sole.instance ??= create()), { sole });
}

/** One advice in its place in a chain. */
export interface Link {
  readonly advice: ResolvedAdvice;
  readonly aspect: ResolvedAspect;
  readonly position: Position;
  /** Its place among the advice that was given with it. */
  readonly index: number;
  /** Only the methods of an aspect class have this. */
  readonly instanceOf: InstanceOf | undefined;
  /** Says whether the advice applies to the present call, where that hangs on control flow. */
  readonly guard: (() => boolean) | undefined;
  /** If set, the link runs no advice, but marks the start of this flow, on which the advice depends. */
  readonly flow: Flow | undefined;
}

/** Makes one chain of links from every source: outermost first, and each advice once. */
export function arrange(links: readonly Link[]): readonly Link[] {
  // A list that was built by pushing has room for many more, and a chain lives long.
  if (links.length < 2) return links.slice();
  const chain: Link[] = [];
  for (const link of links.toSorted(compare)) {
    const at = twinIndex(chain, link);
    if (at < 0) chain.push(link);
    else chain[at] = merge(chain[at]!, link);
  }
  return chain.slice();
}

export function sameLinks(a: readonly Link[], b: readonly Link[]): boolean {
  return a.length === b.length && a.every((link, index) => sameLink(link, b[index]!));
}

function sameLink(a: Link, b: Link): boolean {
  return (
    a === b || (a.advice === b.advice && a.instanceOf === b.instanceOf && a.guard === b.guard && a.flow === b.flow)
  );
}

/** A `cflow` takes in all the advice on its member, and a `cflowbelow` only the body. */
function band({ flow }: Link): number {
  return flow ? (flow.below ? 1 : -1) : 0;
}

function compare(a: Link, b: Link): number {
  return (
    band(a) - band(b) ||
    // Two infinite orders differ by NaN, which is falsy too.
    a.advice.order - b.advice.order ||
    a.position.rank - b.position.rank ||
    a.position.depth - b.position.depth ||
    a.position.sequence - b.position.sequence ||
    a.index - b.index
  );
}

/** Two config entries are two aspects, even of one class. Either is the same as that class given directly. */
function twinIndex(chain: readonly Link[], link: Link): number {
  const { advice, aspect, flow } = link;
  if (flow) return chain.findIndex((other) => other.flow === flow);
  const sameEntry = chain.findIndex(
    (other) =>
      !other.flow &&
      aspect.entry !== undefined &&
      other.aspect.entry === aspect.entry &&
      other.advice.name === advice.name &&
      other.advice.index === advice.index,
  );
  if (sameEntry >= 0) return sameEntry;
  return chain.findIndex(
    (other) =>
      !other.flow &&
      other.advice.declaration === advice.declaration &&
      other.aspect.identity === aspect.identity &&
      (other.aspect.entry === undefined || aspect.entry === undefined),
  );
}

function merge(outer: Link, inner: Link): Link {
  const [a, b] = [outer.guard, inner.guard];
  const guard = a === b ? a : a && b && ((): boolean => a() || b());
  // The instance of a container, and of the nearest one, is the one that has the right dependencies.
  const preferInner =
    inner.position.rank === Rank.container &&
    (outer.position.rank !== Rank.container || inner.position.depth > outer.position.depth);
  const instanceOf = preferInner ? inner.instanceOf : outer.instanceOf;
  // Taking on the entry keeps a second entry from being mistaken for this advice as well.
  const { aspect } = outer.aspect.entry === undefined && inner.aspect.entry !== undefined ? inner : outer;
  if (guard === a && instanceOf === outer.instanceOf && aspect === outer.aspect) return outer;
  return { ...outer, aspect, guard, instanceOf };
}
