import type { ResolvedAdvice, ResolvedAspect } from '../aspect.js';
import type { DecoratorOrigin } from '../origin.js';
import type { Flow } from './control-flow.js';

/** Where advice came from. On a tie of `order`, a lower rank is further out. */
export const Rank = { weaver: 0, container: 1, class: 2, object: 3, member: 4 } as const;

export interface Position {
  readonly rank: number;
  /** How far down its hierarchy the woven class is, or how far down its family the container is. */
  readonly depth: number;
  readonly sequence: number;
  readonly decorator?: DecoratorOrigin | undefined;
}

/** Gives the aspect's instance for a call on `target`. */
export interface AspectInstanceFactory {
  (target: unknown): object;
  /** Where one instance serves every target, this has it from the first call on. */
  readonly sole?: { readonly instance: object | undefined };
  /** A weaver's factory has these. The first makes it give a resolved object its container's instance from then on. */
  readonly followContainers?: (isPerRequest?: () => boolean) => void;
  readonly fault?: () => Error | undefined;
}

/** One advice in its place in a chain. */
export interface Interceptor {
  readonly advice: ResolvedAdvice;
  readonly aspect: ResolvedAspect;
  readonly position: Position;
  /** Its place among the advice that was given with it. */
  readonly index: number;
  /** Only the methods of an aspect class have this. */
  readonly instanceOf: AspectInstanceFactory | undefined;
  /** Says whether the advice applies to the present call, where that hangs on control flow. */
  readonly guard: (() => boolean) | undefined;
  /** If set, the interceptor runs no advice, but marks the start of this flow, on which the advice depends. */
  readonly flow: Flow | undefined;
}

/** Makes one chain of interceptors from every source: outermost first, and each advice once. */
export function arrange(interceptors: readonly Interceptor[]): readonly Interceptor[] {
  // A list that was built by pushing has room for many more, and a chain lives long.
  if (interceptors.length < 2) return interceptors.slice();
  const chain: Interceptor[] = [];
  for (const interceptor of interceptors.toSorted(compare)) {
    const at = twinIndex(chain, interceptor);
    if (at < 0) chain.push(interceptor);
    else chain[at] = merge(chain[at]!, interceptor);
  }
  return chain.slice();
}

export function sameInterceptors(a: readonly Interceptor[], b: readonly Interceptor[]): boolean {
  return a.length === b.length && a.every((interceptor, index) => sameInterceptor(interceptor, b[index]!));
}

function sameInterceptor(a: Interceptor, b: Interceptor): boolean {
  return (
    a === b || (a.advice === b.advice && a.instanceOf === b.instanceOf && a.guard === b.guard && a.flow === b.flow)
  );
}

/** A `cflow` takes in all the advice on its member, and a `cflowbelow` only the body. */
function band({ flow }: Interceptor): number {
  return flow ? (flow.below ? 1 : -1) : 0;
}

function compare(a: Interceptor, b: Interceptor): number {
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

/** One advice, with the aspect or the config entry that it came by. */
export type AdviceUse = Pick<Interceptor, 'advice' | 'aspect'>;

/** Whether the advice is among these. A config entry is the same however often its file was loaded. */
export function runsOn(interceptors: readonly Interceptor[], { advice, aspect }: AdviceUse): boolean {
  return interceptors.some((each) =>
    each.aspect.entry !== undefined && aspect.entry !== undefined
      ? each.aspect.entry === aspect.entry && each.advice.index === advice.index
      : each.advice.declaration === advice.declaration && each.aspect.name === aspect.name,
  );
}

/** Two config entries are two aspects, even of one class. Either is the same as that class given directly. */
function twinIndex(chain: readonly Interceptor[], interceptor: Interceptor): number {
  const { advice, aspect, flow } = interceptor;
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

function merge(outer: Interceptor, inner: Interceptor): Interceptor {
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
