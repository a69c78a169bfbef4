import { HeddleError } from '../errors.js';
import type { ContainerPlan, LazyAspect } from '../weaver/index.js';
import type { Dependency } from './aspect-binding.js';
import type { BindingSet } from './binding-set.js';
import type { Held } from './resolved-object.js';
import type { Scope } from './scope.js';

/** One call of a container's `resolve`. Its fields are only declared, since initialisers would slow every resolution. */
export class ResolutionFrame {
  declare readonly container: object;
  declare readonly scope: Scope;
  declare readonly token: unknown;
  declare readonly outer: ResolutionFrame | undefined;
  /** The container that the object being built will belong to. */
  declare home: Scope;
  /** What has been resolved in order to build it. */
  declare holds: Held[] | undefined;
  /** Whether a provider is running, whose result will be woven when it returns. */
  declare isProviding: boolean;
  /** The plan of the class whose constructor it is running, or has just run. */
  declare constructing: ContainerPlan | undefined;
  /** Set within an aspect or a singleton, to collect the tokens that it is built from. */
  declare keeper: { readonly token: unknown; readonly dependencies: Dependency[] } | undefined;

  constructor(container: object, scope: Scope, token: unknown, outer: ResolutionFrame | undefined) {
    this.container = container;
    this.scope = scope;
    this.token = token;
    this.outer = outer;
    // What is built for an ancestor's singleton will be shared as that is.
    this.home = outer?.scope === scope ? outer.home : scope;
    this.holds = undefined;
    this.isProviding = false;
    this.constructing = undefined;
    this.keeper = outer?.keeper;
    this.keeper?.dependencies.push({ token, keeper: this.keeper.token, keptIn: outer!.home.depth });
  }

  /** An object that belongs to an ancestor which is not woven gets only its class's aspects. */
  bindingsFor(home: Scope): BindingSet {
    return home.isWoven ? home.bindings : this.scope.nearestActivation!.empty;
  }
}

let current: ResolutionFrame | undefined;
let unbuilt: LazyAspect[] = [];
let interruption: { readonly frame: ResolutionFrame | undefined; isBlocked: boolean } | undefined;
let lastError: HeddleError | undefined;

export function currentFrame(): ResolutionFrame | undefined {
  return current;
}

/**
 * Has an aspect built once the outermost resolution has its object. Built any sooner, one that injects a singleton which
 * is still under construction would get a second copy of it.
 */
export function buildLater(aspect: LazyAspect): void {
  unbuilt.push(aspect);
}

/** Builds something in the middle of a resolution. Returns false if that needs a singleton which is still being built. */
export function interrupt(build: () => void): boolean {
  const outer = interruption;
  const own = (interruption = { frame: current, isBlocked: false as boolean });
  try {
    build();
    return true;
  } catch (error) {
    if (own.isBlocked) return false;
    throw error;
  } finally {
    interruption = outer;
  }
}

/** Stops an interruption from building a second copy of a singleton. */
export function checkNotInterrupted({ token }: ResolutionFrame): void {
  for (let frame = interruption?.frame; frame; frame = frame.outer) {
    if (frame.token !== token || !frame.isProviding) continue;
    interruption!.isBlocked = true;
    throw new Error('A singleton is needed while it is being built.');
  }
}

export function runFrame(frame: ResolutionFrame, work: () => unknown): unknown {
  const previous = current;
  current = frame;
  let result: unknown;
  try {
    result = work();
  } catch (error) {
    if (error instanceof HeddleError) lastError = error;
    if (previous) throw error;
    unbuilt = [];
    throw withCode(error);
  } finally {
    current = previous;
  }
  if (!previous && unbuilt.length > 0) for (const aspect of unbuilt.splice(0)) if (!aspect.isBuilding) aspect.get();
  return result;
}

/** A container may rethrow a nested error as a plain one, with only a longer message to show what it was. */
function withCode(error: unknown): unknown {
  const cause = lastError;
  lastError = undefined;
  const isRethrown =
    cause && error !== cause && error instanceof Error && error.message.includes(cause.message.split('\n')[0]!);
  return isRethrown ? new HeddleError(cause.code, error.message, { cause }) : error;
}
