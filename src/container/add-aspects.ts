/** Gives a container its aspects: those passed to `weaveContainer`, and those registered in it. */

import { classesOf, isAspect, requirePointcuts, resolveAspects, type ResolvedAspect } from '../advice/index.js';
import { WeaveTransaction } from '../weaver/index.js';
import { HeddleError, show } from '../errors.js';
import type { ContainerAdapter, RegisteredAspect } from './adapter.js';
import { AspectBinding, type BindingOptions } from './aspect-binding.js';
import { buildAspect } from './aspect-instances.js';
import { reachResolved } from './late-aspects.js';
import { scopeOf, type Scope } from './scope.js';

/** The container's scope, with all the aspects that it should have. `resolver` is the container about to resolve. */
export function currentScope(adapter: ContainerAdapter, container: object, resolver?: object): Scope {
  const scope = scopeOf(adapter, container);
  if (!scope.isWoven) return scope;
  if (scope.parent?.isWoven) currentScope(adapter, adapter.parentOf(container)!, resolver);
  if (scope.readAt !== scope.bindings) readRegistrations(container, scope);
  if (resolver) while (scope.unbuilt.length > 0) buildFirst(container, scope, resolver);
  return scope;
}

/** An adapter calls this when an aspect has been registered. If it throws, the adapter takes the registration back. */
export function aspectRegistered(adapter: ContainerAdapter, container: object): void {
  const scope = scopeOf(adapter, container);
  for (const each of scope.isWoven ? [container] : (scope.wovenBelow?.list() ?? [])) {
    scopeOf(adapter, each).readAt = undefined;
    currentScope(adapter, each);
  }
}

function readRegistrations(container: object, scope: Scope): void {
  const { adapter, parent } = scope;
  // An ancestor that is not woven still lends its registrations, as it does for any token.
  for (let at: object | undefined = container; at; at = parent?.isWoven ? undefined : adapter.parentOf(at)) {
    for (const registered of adapter.aspectsOf(at)) if (!hasSeen(scope, registered)) add(container, scope, registered);
  }
  scope.readAt = scope.bindings;
}

function hasSeen(scope: Scope | undefined, registered: RegisteredAspect): boolean {
  return scope !== undefined && (scope.seen.includes(registered) || hasSeen(scope.parent, registered));
}

function add(container: object, scope: Scope, registered: RegisteredAspect): void {
  const { kind, aspect } = registered;
  const { seen, unbuilt } = scope;
  const sequence = scope.given++;
  scope.seen = [...seen, registered];
  try {
    if (kind !== 'factory')
      bind(container, scope, resolveAspects(aspect), sequence, kind === 'class' ? registered : undefined);
    else {
      scope.unbuilt = [...unbuilt, { registered, sequence }];
      // Objects that are out already must not go unadvised until the next resolution.
      if (scope.hasResolved) while (scope.unbuilt.length > 0) buildFirst(container, scope, container);
    }
  } catch (error) {
    Object.assign(scope, { seen, unbuilt });
    throw error;
  }
}

function buildFirst(container: object, scope: Scope, resolver: object): void {
  const { unbuilt, adapter } = scope;
  const { registered, sequence } = unbuilt[0]!;
  const isScoped = registered.isScoped(container);
  const builder = isScoped ? resolver : container;
  const bindingsOf = (built: unknown): AspectBinding[] => {
    const [type] = isAspect(built) && typeof built === 'object' ? classesOf(built) : [];
    // A plain factory or an alias may lead to a class that is container-scoped.
    if (!isScoped && !(type && adapter.isScoped(container, type)))
      return bind(container, scope, resolveAspects(built), sequence);
    if (type && isAspect(type))
      return bind(container, scope, resolveAspects(type), sequence, { ...registered, isScoped: () => true });
    throw new HeddleError(
      'ERR_ASPECT',
      `A container-scoped ASPECT gave ${show(built)}. It must give an instance of an @Aspect() class.`,
    );
  };
  scope.unbuilt = unbuilt.slice(1);
  try {
    buildAspect(builder, scopeOf(adapter, builder), () => registered.build(builder), bindingsOf, resolver);
  } catch (error) {
    scope.unbuilt = unbuilt;
    throw error;
  }
}

/** A pooled binding outlives each container that uses it, so it must not refer to any. */
const always = (): boolean => true;

function bind(
  container: object,
  scope: Scope,
  aspects: readonly ResolvedAspect[],
  sequence: number,
  registered?: RegisteredAspect,
): AspectBinding[] {
  requirePointcuts(aspects);
  const { parent } = scope;
  if (registered?.kind === 'class' && parent?.isWoven && !scope.activation) {
    // Children that each register the same class, as for a request, share their plans.
    const { identity } = aspects[0]!;
    const pooled = (parent.pool ??= new WeakMap()).get(identity) ?? [];
    parent.pool.set(identity, pooled);
    const index = sequence * 2 + (registered.isScoped(container) ? 1 : 0);
    if (pooled[index]?.options.tracker !== parent.nearestActivation!.tracker) {
      pooled[index] = createBinding(aspects[0]!, scope, { sequence, registered, isPooled: true, isActive: always });
      pooled[index].deployment.report();
    }
    return addBindings(container, scope, [pooled[index]]);
  }
  const bindings = aspects.map((aspect) =>
    createBinding(aspect, scope, { sequence, registered, isActive: () => scope.isWoven }),
  );
  for (const { aspect, deployment } of addBindings(container, scope, bindings)) {
    // Advice made afresh for each request would pile up in the report of the container above.
    deployment.report({ onlyUnchecked: !scope.activation && aspect.advice[0]?.key === undefined });
  }
  return bindings;
}

export function createBinding(
  aspect: ResolvedAspect,
  scope: Scope,
  options: Omit<BindingOptions, 'container' | 'depth' | 'tracker'>,
): AspectBinding {
  return new AspectBinding(aspect, {
    container: scope.id,
    depth: scope.depth,
    tracker: scope.nearestActivation!.tracker,
    ...options,
  });
}

/** Adds the aspects, to the objects that are out already too, or throws and adds none. */
export function addBindings(container: object, scope: Scope, bindings: AspectBinding[]): AspectBinding[] {
  const before = scope.own;
  scope.own = [...before, ...bindings];
  try {
    if (scope.hasResolved)
      WeaveTransaction.weave((transaction) => reachResolved(container, scope, bindings, transaction));
  } catch (error) {
    scope.own = before;
    for (const binding of bindings) binding.isWithdrawn = !binding.options.isPooled;
    throw error;
  }
  return bindings;
}
