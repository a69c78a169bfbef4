/** What the command asks of a container. */

import { visible, type ResolvedAspect } from '../advice/index.js';
import type { Class } from '../pointcut/index.js';
import type { Deployment } from '../weaver/inspect.js';
import type { ContainerAdapter, Provided } from './adapter.js';
import { currentScope } from './add-aspects.js';
import { prepareClass } from './construction.js';
import { ResolutionFrame } from './frame.js';
import { missingTokens } from './injection.js';
import { provide } from './resolution.js';
import { scopeOf } from './scope.js';

export interface ContainerInfo {
  readonly isWoven: boolean;
  readonly hasResolved: boolean;
  readonly deployments: readonly Deployment[];
  /** The classes of the objects that it or its descendants have resolved with the very aspects that `others` lack. */
  resolvedClasses(others: readonly object[]): Class[];
  /** Its aspect classes, each with whether every child builds its own. */
  aspectClasses(): { readonly aspect: ResolvedAspect; readonly isScoped: boolean }[];
  /** The aspect classes that it builds for the `@Advise` or `@Weave` of the classes woven so far. */
  namedAspects(): Set<Class | undefined>;
  isWithin(other: object): boolean;
  /** The tokens of `injected` that it lacks. */
  missingTokens(): ReturnType<typeof missingTokens>;
  /** Runs the factories that give its aspects. */
  buildAspects(): void;
  /** Weaves an object as resolving it would. */
  weave(object: object, provided: Provided, isExisting: boolean): void;
}

export function inspectContainer(adapter: ContainerAdapter, container: object): ContainerInfo {
  const scope = scopeOf(adapter, container);
  return {
    isWoven: scope.isWoven,
    hasResolved: scope.hasResolved,
    get deployments() {
      return scope.bindings.deployments;
    },
    resolvedClasses(others) {
      const foreign: unknown[] = others
        .map((other) => scopeOf(adapter, other).bindings)
        .filter((set) => set !== scope.bindings);
      const plans = scope.nearestActivation!.plans.list().filter(({ source }) => !foreign.includes(source));
      return plans.flatMap(({ context: { type } }) => (type && type !== Object ? type : []));
    },
    aspectClasses: () =>
      scope.bindings.activeBindings
        .filter(({ aspect }) => aspect.type)
        .map((binding) => ({ aspect: binding.aspect, isScoped: binding.isScoped(adapter, container) })),
    namedAspects: () =>
      new Set(
        scope.nearestActivation!.plans.list().flatMap(({ state }) => state.scopedAspects.map(({ type }) => type)),
      ),
    isWithin: (other) => scope.isWithin(scopeOf(adapter, other)),
    missingTokens: () => missingTokens(scope, container),
    buildAspects: () => void currentScope(adapter, container, container),
    weave(object, { tokens, owner, type }, isExisting) {
      for (const token of tokens) {
        const frame = new ResolutionFrame(container, currentScope(adapter, container), token, undefined);
        provide(frame, owner && { home: scopeOf(adapter, owner), isShared: true, isBuilt: false }, () => {
          if (type && !isExisting) prepareClass(visible(type), frame);
          return object;
        });
      }
    },
  };
}
