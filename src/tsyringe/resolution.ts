/** Follows one resolution down through its dependencies, and weaves what each step gives. */

import { internally } from '../intrinsics.js';
import { isPromise, keepExtras, waitFor } from '../advice/chain/promises.js';
import { HeddleError } from '../errors.js';
import { targetOf } from '../weaver/core/target.js';
import { isClass } from '../weaver/core/properties.js';
import { Slot, type Grant } from './grant.js';
import { namesOfToken, type Container } from './internals.js';
import { adopt, Delayed, dress, Placement, placements, planWithTokens, type Held } from './placement.js';
import { containerOf, type Scope } from './scope.js';
import { checkArrival, checkSharing, heldBy, holdings, placementsIn } from './sharing.js';

/** One call of `resolve` or `resolveAll`. Its fields are only declared, since initialisers would slow every resolution. */
export class Step {
  declare readonly container: Container;
  declare readonly scope: Scope;
  declare readonly token: unknown;
  declare readonly outer: Step | undefined;
  /** The container that the object being built will belong to. */
  declare home: Scope;
  declare holds: Held[] | undefined;
  declare isInRegistration: boolean;

  constructor(container: Container, scope: Scope, token: unknown, outer: Step | undefined) {
    this.container = container;
    this.scope = scope;
    this.token = token;
    this.outer = outer;
    // What is built for an ancestor's singleton will be shared as that is.
    this.home = outer?.scope === scope ? outer.home : scope;
    this.holds = undefined;
    this.isInRegistration = false;
  }
}

export const resolution: { step: Step | undefined } = { step: undefined };

const NONE: readonly never[] = [];
const PLATFORM_OBJECTS: readonly unknown[] = [
  globalThis,
  console,
  Math,
  JSON,
  Reflect,
  Reflect.get(globalThis, 'process'),
];

/**
 * Aspects are built once the outermost resolution has its object. Built any sooner, one that injects a singleton which
 * is still under construction would get a second copy of it.
 */
let unbuilt: Slot[] = [];
let lastError: HeddleError | undefined;

export function runStep(step: Step, work: (step: Step) => unknown): unknown {
  const previous = resolution.step;
  resolution.step = step;
  let result: unknown;
  try {
    result = work(step);
  } catch (error) {
    if (error instanceof HeddleError) lastError = error;
    if (previous) throw error;
    unbuilt = [];
    throw withCode(error);
  } finally {
    resolution.step = previous;
  }
  if (!previous && unbuilt.length > 0) {
    const slots = unbuilt;
    unbuilt = [];
    for (const slot of slots) if (!slot.isBuilding) slot.get();
  }
  return result;
}

/** tsyringe rethrows a nested error as a plain one with a longer message. */
function withCode(error: unknown): unknown {
  const cause = lastError;
  lastError = undefined;
  const isRethrown =
    cause && error !== cause && error instanceof Error && error.message.includes(cause.message.split('\n')[0]!);
  return isRethrown ? new HeddleError(cause.code, error.message, { cause }) : error;
}

/** Weaves what a step has come up with, and returns what its consumer should get. */
export function deliver(value: unknown, step: Step): unknown {
  if (typeof value === 'function' ? !hasMethods(value) : typeof value !== 'object' || value === null) return value;
  const object = value as object;
  const known = placements.get(object);
  if (known instanceof Delayed) return deliverDelayed(object, known, step);
  if (!known && isPromise(object)) return deliverLater(object, step);
  const placement = internally(() => place(object, known, step));
  if (placement && step.outer) (step.outer.holds ??= []).push(placement);
  // What is left alone, such as an aspect or an array, may still hold what is not.
  else if (step.holds && step.outer) (step.outer.holds ??= []).push(...step.holds);
  return value;
}

/** A function with methods of its own, as some clients are, counts as an object. */
function hasMethods(fn: object): boolean {
  const isMethod = (key: string): boolean => typeof Reflect.getOwnPropertyDescriptor(fn, key)!.value === 'function';
  return Object.keys(fn).some(isMethod) && !isClass(fn) && (targetOf(fn)?.role ?? 'object') === 'object';
}

export function deliverDelayed(value: object, delayed: Delayed, { container, scope, outer }: Step): object {
  if (delayed.home !== scope) internally(() => checkSharing(delayed, scope, container));
  if (outer) (outer.holds ??= []).push(delayed);
  return value;
}

/** Resolves a delayed object as a part of the step that it came from. */
export function arrive(
  delayed: Delayed,
  { container, scope, token }: Step,
  holds: Held[] | undefined,
  get: () => unknown,
): unknown {
  if (!scope.isWoven) return get();
  const waiting = Object.assign(new Step(container, scope, undefined, undefined), {
    home: delayed.home,
    holds: delayed.holds,
  });
  const step = Object.assign(new Step(container, scope, token, waiting), { holds, isInRegistration: true });
  const value = runStep(step, () => deliver(get(), step));
  internally(() => checkArrival(delayed));
  return value;
}

function deliverLater(promise: Promise<unknown>, step: Step): object {
  const { scope, home, holds } = step;
  let derived = scope.promises?.get(promise);
  if (!derived) {
    const delayed = new Delayed(home);
    derived = keepExtras(
      promise,
      waitFor(promise, (value) => arrive(delayed, step, holds, () => value)),
    );
    placements.set(derived, delayed);
    (scope.promises ??= new WeakMap()).set(promise, derived);
  }
  return deliverDelayed(derived, placements.get(derived) as Delayed, step);
}

function place(object: object, known: Placement | undefined, step: Step): Placement | undefined {
  const { container, scope } = step;
  // An object that an unweaved container once had is free again.
  const home =
    known && (known.home.isWoven || scope.isWithin(known.home)) && !known.plan.outfit.isOver ? known.home : step.home;
  const outfit = home.isWoven ? (home === scope ? home.outfit : home.refit()) : scope.nearestTerm!.bare;
  const names = namesOfToken(step.token);
  const tokens = known ? withName(known.tokens, names[0]) : names;

  let placement = known;
  if (!known || known.plan.outfit !== outfit || known.tokens !== tokens || known.home !== home) {
    const plan = outfit.planFor(known ? known.plan.prototype : Reflect.getPrototypeOf(object));
    if (!plan || (!known && PLATFORM_OBJECTS.includes(object))) return undefined;
    placement = new Placement(object, home, planWithTokens(plan, tokens), tokens, known?.holds ?? step.holds ?? NONE);
  }
  if (home !== scope) {
    if (!known?.isLent) placement!.holds = [...placement!.holds, ...heldBy(object)];
    placement!.isLent = true;
    checkSharing(placement!, scope, container);

    if (scope.isWithin(home)) (scope.borrowed ??= new Set()).add(known ?? placement!);
  }
  const slots = slotsFor(placement!, container);
  if (!known) adopt(object, placement!);
  else if (placement !== known) {
    dress(object, placement!);
    holdings.revision++;
    // Those that hold it refer to the placement that it had first.
    placement = Object.assign(known, placement, { isLent: known.isLent || placement!.isLent });
  }
  if (!scope.hasResolved) scope.mark('hasResolved');
  if (slots) unbuilt.push(...slots);
  return placement;
}

function withName(tokens: readonly string[], name: string | undefined): readonly string[] {
  return name === undefined || tokens.includes(name) ? tokens : [...tokens, name];
}

/** Makes sure that there is a slot for each aspect that the object needs, and returns those not built yet. */
export function slotsFor(placement: Placement, container: Container): Slot[] | undefined {
  let slots: Slot[] | undefined;
  for (const grant of placement.toBuild) {
    const slot = grant.onlySlot ?? slotFor(grant, placement, container);
    if (!slot.instance) (slots ??= []).push(slot);
  }
  return slots;
}

function slotFor(grant: Grant, placement: Placement, resolving: Container): Slot {
  const isScoped = grant.isScoped(resolving);
  const scope = isScoped ? placement.home : placement.home.granteeOf(grant)!;
  let slot = scope.slotOf(grant);
  if (slot) return slot;
  const container = containerOf(scope, resolving);
  if (!container) throw tooLate(grant, placement.selectedBy(grant) as string);
  slot = new Slot(grant, () =>
    buildAspect(
      container,
      scope,
      () => grant.build(container),
      () => [grant],
    ),
  );
  (scope.slots ??= new Map()).set(grant, slot);
  if (!isScoped && !grant.terms.isPooled) grant.onlySlot = slot;
  return slot;
}

/** Builds an aspect as a resolution of its own, and warns if it advises what it was built from. */
export function buildAspect(
  container: Container,
  scope: Scope,
  build: () => unknown,
  grantsOf: (built: unknown) => readonly Grant[],
): unknown {
  const step = new Step(container, scope, undefined, undefined);
  step.isInRegistration = true;
  const built = runStep(step, build);
  for (const grant of grantsOf(built)) if (step.holds && !grant.hasWarned) warnOfOwnDependency(grant, step.holds);
  return built;
}

function warnOfOwnDependency(grant: Grant, dependencies: readonly Held[]): void {
  const selected = placementsIn(dependencies).filter((dependency) => dependency.selectedBy(grant));
  if (selected.length === 0) return;
  grant.hasWarned = true;
  const names = [...new Set(selected.map(({ plan }) => plan.view.type?.name ?? 'Object'))];
  const message =
    `${grant.aspect.name} selects its own dependency ${names.join(', ')}, so advice that calls it will be advised in ` +
    `turn, perhaps without end. Add ${names.map((name) => `&& !within(${name})`).join(' ')} to the pointcut.`;
  const { process } = globalThis as Partial<typeof globalThis>;
  if (process?.emitWarning) process.emitWarning(message, 'HeddleWarning');
  else console.warn(message);
}

export function tooLate({ aspect: { name } }: Grant, signature: string): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `${name} came too late: it selects ${signature}, and cannot reach all such objects that have been resolved. Register it before resolving them.`,
  );
}
