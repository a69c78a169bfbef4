/** Weaves what each step of a resolution gives. */

import { isAnyTokenNeeded, isPromise, keepExtras, waitFor } from '../advice/index.js';
import { engine, getPrototypeOf, internally, isClass, isObject } from '../intrinsics.js';
import { ownMarkOf, removeMark, setMark, type ContainerPlan } from '../weaver/index.js';
import { inspectTarget } from '../weaver/inspect.js';
import { classesFor, instanceFor, tooLate } from './aspect-instances.js';
import { warnOfShorterLived } from './dependency-warnings.js';
import { injectedInto, weavableFormOf } from './earlier-objects.js';
import { buildLater, checkNotInterrupted, ResolutionFrame, runFrame } from './frame.js';
import { prepareInjection } from './injection.js';
import { PendingObject, pendingObjects, recordOf, ResolvedObject, type Held } from './resolved-object.js';
import type { Scope } from './scope.js';
import { checkArrival, checkSharing, heldBy } from './sharing.js';
import { namesOfToken } from './tokens.js';

const NONE: readonly never[] = [];
const PLATFORM_OBJECTS: readonly unknown[] = [
  globalThis,
  console,
  Math,
  JSON,
  Reflect,
  Reflect.get(globalThis, 'process'),
];
/** For each container, the promises that it has handed out in the place of its providers'. */
const promises = new WeakMap<Scope, WeakMap<object, Promise<unknown>>>();
/** For each container, the shared objects that it has handed out. */
export const borrowed = new WeakMap<Scope, Set<ResolvedObject>>();

/** How a provider keeps its result, if it does. */
export interface Caching {
  /** The container that the result belongs to. */
  readonly home: Scope;
  /** Whether that container's descendants get the same one. */
  readonly isShared: boolean;
  /** Whether the container has constructed it already. */
  readonly isBuilt: boolean;
}

/** Runs one of the frame's providers, and weaves its result. */
export function provide(frame: ResolutionFrame, caching: Caching | undefined, work: () => unknown): unknown {
  const { home, keeper } = frame;
  if (caching) {
    checkNotInterrupted(frame);
    frame.home = caching.home;
    if (caching.isShared && !caching.isBuilt) frame.keeper = { token: frame.token, dependencies: [] };
  }
  frame.isProviding = true;
  try {
    const value = work();
    if (caching?.isBuilt) deliverInjected(value as object, frame, []);
    const delivered = deliver(value, frame);
    const record = frame.keeper !== keeper && isObject(delivered) ? recordOf(delivered) : undefined;
    if (record instanceof ResolvedObject) record.dependencies ??= frame.keeper!.dependencies;
    // A singleton that is not woven, such as an aspect, has no record to keep them in.
    else if (frame.keeper !== keeper) keeper?.dependencies.push(...frame.keeper!.dependencies);
    return delivered;
  } finally {
    // One frame may run several providers.
    frame.home = home;
    frame.keeper = keeper;
    frame.holds = frame.constructing = undefined;
    frame.isProviding = false;
  }
}

/** Weaves what was injected into a singleton before its container was woven. */
function deliverInjected(object: object, frame: ResolutionFrame, above: readonly object[]): void {
  if (!isObject(object) || recordOf(object)) return;
  for (const injected of internally(() => injectedInto(object).filter((each) => !above.includes(each)))) {
    const inner = new ResolutionFrame(frame.container, frame.scope, undefined, frame);
    deliverInjected(injected, inner, [...above, object]);
    deliver(injected, inner);
  }
}

/** Weaves what a frame has come up with, and returns what its consumer should get. */
export function deliver(value: unknown, frame: ResolutionFrame): unknown {
  if (frame.constructing && deliverNew(value, frame.constructing, frame)) return value;
  if (typeof value === 'function' ? !hasMethods(value) : typeof value !== 'object' || value === null) return value;
  if (frame.scope.adapter.isLeftAlone?.(value as object)) return value;
  const isFresh = frame.constructing !== undefined;
  const object = isFresh || pendingObjects.has(value as object) ? (value as object) : weavable(value as object, frame);
  const known = recordOf(object);
  if (known instanceof PendingObject) return deliverPending(object, known, frame);
  if (!known && isPromise(object)) return deliverPromise(object, frame);
  const record = internally(() => weaveResolved(object, known, frame));
  if (record && frame.outer) (frame.outer.holds ??= []).push(record);
  // What is left alone, such as an aspect or an array, may still hold what is not.
  else if (frame.holds && frame.outer) (frame.outer.holds ??= []).push(...frame.holds);
  return object;
}

/** A short cut for nearly every resolution: a new object of the class that was prepared, after very many like it. */
function deliverNew(value: unknown, plan: ContainerPlan, frame: ResolutionFrame): boolean {
  const { home, scope, outer } = frame;
  if (!plan.isFull || home !== scope || plan.source !== scope.bindings) return false;
  if (typeof value !== 'object' || !value || pendingObjects.has(value)) return false;
  engine.depth++;
  try {
    if (getPrototypeOf(value) !== plan.prototype || ownMarkOf(value)) return false;
    plan.noteBoundCopies(value);
    const record = new ResolvedObject(home, plan, plan.planFor(value, true), frame.holds ?? NONE);
    buildAspects(record, frame);
    if (isAnyTokenNeeded()) prepareInjection(home, plan, frame.container);
    apply(value, record, undefined);
    if (!scope.hasResolvedItself) noteResolution(frame);
    if (outer?.holds) outer.holds.push(record);
    else if (outer) outer.holds = [record];
    return true;
  } finally {
    engine.depth--;
  }
}

function weavable(object: object, frame: ResolutionFrame): object {
  const planFor = (): ContainerPlan | undefined =>
    frame.bindingsFor(frame.home).planFor(Reflect.getPrototypeOf(object), namesOfToken(frame.token));
  return internally(() => weavableFormOf(object, planFor));
}

/** Makes a lazy proxy, whose object is resolved, whenever that is, as a part of what is being built now. */
export function createLazy(
  frame: ResolutionFrame,
  createProxy: (force: (get: () => unknown) => unknown) => object,
): object {
  const pending = new PendingObject(frame.home);
  const proxy = createProxy((get) => arrive(pending, frame, undefined, get));
  pendingObjects.set(proxy, pending);
  return proxy;
}

/** A function with methods of its own, as some clients are, counts as an object. */
function hasMethods(fn: object): boolean {
  const isMethod = (key: string): boolean => typeof Reflect.getOwnPropertyDescriptor(fn, key)!.value === 'function';
  return Object.keys(fn).some(isMethod) && !isClass(fn) && (inspectTarget(fn)?.role ?? 'object') === 'object';
}

function deliverPending(value: object, pending: PendingObject, { container, scope, outer }: ResolutionFrame): object {
  if (pending.home !== scope) internally(() => checkSharing(pending, scope, container));
  if (outer) (outer.holds ??= []).push(pending);
  return value;
}

function deliverPromise(promise: Promise<unknown>, frame: ResolutionFrame): object {
  const { scope, home, holds } = frame;
  if (!promises.has(scope)) promises.set(scope, new WeakMap());
  let derived = promises.get(scope)!.get(promise);
  if (!derived) {
    const pending = new PendingObject(home);
    derived = keepExtras(
      promise,
      waitFor(promise, (value) => arrive(pending, frame, holds, () => value)),
    );
    pendingObjects.set(derived, pending);
    promises.get(scope)!.set(promise, derived);
  }
  return deliverPending(derived, pendingObjects.get(derived)!, frame);
}

function arrive(
  pending: PendingObject,
  { container, scope, token }: ResolutionFrame,
  holds: Held[] | undefined,
  get: () => unknown,
): unknown {
  if (!scope.isWoven) return get();
  const waiting = Object.assign(new ResolutionFrame(container, scope, undefined, undefined), {
    home: pending.home,
    holds: pending.holds,
  });
  const frame = Object.assign(new ResolutionFrame(container, scope, token, waiting), { holds, isProviding: true });
  const value = runFrame(frame, () => deliver(get(), frame));
  internally(() => checkArrival(pending));
  return value;
}

function weaveResolved(
  object: object,
  known: ResolvedObject | undefined,
  frame: ResolutionFrame,
): ResolvedObject | undefined {
  const { container, scope } = frame;
  // An object that an unweaved container once had is free again.
  const home = known?.plan && (known.home.isWoven || scope.isWithin(known.home)) ? known.home : frame.home;
  const set = frame.bindingsFor(home);
  const names = frame.constructing && !known ? frame.constructing.tokens : namesOfToken(frame.token);
  const earlier = known?.wovenBy.tokens;
  const tokens = !earlier ? names : names.every((name) => earlier.includes(name)) ? earlier : [...earlier, ...names];

  let record = known;
  if (!known || known.wovenBy.source !== set || earlier !== tokens || known.home !== home) {
    const prototype = Reflect.getPrototypeOf(object);
    const isFresh = !known && frame.constructing?.prototype === prototype && frame.constructing.source === set;
    const plan = isFresh ? frame.constructing : set.planFor(prototype, tokens);
    if (!plan || (plan.depth <= 1 && PLATFORM_OBJECTS.includes(object))) return undefined;
    if (isFresh) plan.noteBoundCopies(object);
    else if (!known) plan.reportBuiltEarlier();
    record = new ResolvedObject(home, plan, plan.planFor(object), known?.holds ?? frame.holds ?? NONE);
  }
  if (home !== scope) {
    if (!known?.isShared) record!.holds = [...record!.holds, ...heldBy(object)];
    record!.isShared = true;
    checkSharing(record!, scope, container);
    record!.wovenBy.remember(object);
    if (scope.isWithin(home))
      borrowed.set(scope, (borrowed.get(scope) ?? new Set<ResolvedObject>()).add(known ?? record!));
  }
  buildAspects(record!, frame);
  if (isAnyTokenNeeded()) prepareInjection(home, record!.wovenBy, container);
  if (record !== known) apply(object, record!, known);
  if (!scope.hasResolvedItself) noteResolution(frame);
  return known ?? record;
}

function buildAspects(record: ResolvedObject, { container }: ResolutionFrame): void {
  const { home } = record;
  const bindings = classesFor(record);
  for (let at = 0; at < bindings.length; at++) {
    const aspect = instanceFor(bindings[at]!, home, container);
    if (!aspect) throw tooLate(bindings[at]!, record.selectedBy(bindings[at]!) as string);
    if (!aspect.instance && !home.adapter.buildsAspects) buildLater(aspect);
  }
}

function noteResolution({ container, scope }: ResolutionFrame): void {
  scope.noteResolution();
  for (const binding of scope.bindings.bindings) warnOfShorterLived(binding, binding.dependencies, container, scope);
}

function apply(object: object, record: ResolvedObject, known: ResolvedObject | undefined): void {
  const { home, wovenBy, planned } = record;
  if (known) known.update(record);
  else setMark(object, record);
  try {
    wovenBy.weave(object, planned);
  } catch (error) {
    // The next resolution must try again, and be refused again.
    removeMark(object);
    throw error;
  }
  home.notePlan(wovenBy);
}
