/** Decides which container builds an aspect class, and builds it. */

import { HeddleError, messageOf } from '../errors.js';
import { LazyAspect } from '../weaver/index.js';
import type { AspectBinding } from './aspect-binding.js';
import { ResolutionFrame, runFrame } from './frame.js';
import { warnOfOwnDependency, warnOfShorterLived } from './dependency-warnings.js';
import type { ResolvedObject } from './resolved-object.js';
import type { Scope } from './scope.js';
import { resolvedIn } from './sharing.js';

/** An aspect that is built for each request is made of the same things each time, so only the first builds are looked into. */
const CHECKED_BUILDS = 32;

/** The aspect classes that select something in the object. */
export function classesFor(record: ResolvedObject): readonly AspectBinding[] {
  record.planned.needed ??= record.bindings.filter((each) => each.aspect.type && record.selectedBy(each));
  return record.planned.needed as readonly AspectBinding[];
}

/** The instance for objects that belong to `home`. There is none if its container is not `resolver` or above that. */
export function instanceFor(binding: AspectBinding, home: Scope, resolver: object): LazyAspect | undefined {
  if (binding.onlyInstance) return binding.onlyInstance;
  const isScoped = binding.isScoped(home.adapter, resolver);
  const scope = isScoped ? home : home.ownerOf(binding)!;
  let instance = scope.instances?.get(binding);
  const container = instance ? undefined : scope.containerIn(resolver);
  if (!container) return instance;
  instance = new LazyAspect(binding.aspect, () => build(binding, container, scope, resolver));
  (scope.instances ??= new Map()).set(binding, instance);
  if (!isScoped && !binding.options.isPooled) binding.onlyInstance = instance;
  return instance;
}

function build(binding: AspectBinding, container: object, scope: Scope, resolver: object): unknown {
  const { aspect, options } = binding;
  const create = (): unknown =>
    options.registered ? options.registered.build(container) : scope.adapter.build(container, aspect.type!);
  try {
    if (++binding.builds <= CHECKED_BUILDS) return buildAspect(container, scope, create, () => [binding], resolver);
    return runFrame(aspectFrame(container, scope), create);
  } catch (cause) {
    if (cause instanceof HeddleError) throw cause;
    throw new HeddleError(
      'ERR_ASPECT',
      `The container could not build the aspect ${aspect.name}: ${messageOf(cause)}\n` +
        `Make it injectable and register what it needs. If that differs by request, make it ${scope.adapter.scopedWord}.`,
      { cause },
    );
  }
}

/** Builds an aspect as a resolution of its own, and warns of what it was built from. `resolver` is the container that needs it. */
export function buildAspect(
  container: object,
  scope: Scope,
  create: () => unknown,
  bindingsOf: (built: unknown) => readonly AspectBinding[],
  resolver: object,
): unknown {
  const frame = aspectFrame(container, scope);
  const keeper = (frame.keeper = { token: undefined, dependencies: [] });
  const built = runFrame(frame, create);
  const holds = frame.holds ?? [];
  const dependencies = [...keeper.dependencies, ...resolvedIn(holds).flatMap((each) => each.dependencies ?? [])];
  for (const binding of bindingsOf(built)) {
    warnOfOwnDependency(binding, holds);
    // A factory may get the aspect itself from the container.
    const others = dependencies.filter(({ token }) => token !== binding.aspect.type);
    warnOfShorterLived(binding, others, resolver, scope);
    if (!binding.isKnownScoped && !binding.options.isPooled) binding.dependencies = others;
  }
  return built;
}

function aspectFrame(container: object, scope: Scope): ResolutionFrame {
  const frame = new ResolutionFrame(container, scope, undefined, undefined);
  frame.isProviding = true;
  return frame;
}

export function tooLate({ aspect: { name } }: AspectBinding, signature: string): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `${name} came too late: it selects ${signature}, and cannot reach all such objects that have been resolved. Register it before resolving them.`,
  );
}
