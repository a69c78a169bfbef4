/** Tells Heddle what an Inversify container's `ASPECT` bindings mean, and builds aspects. */

import { isAspect } from '../advice/index.js';
import { HeddleError } from '../errors.js';
import type { Class } from '../pointcut/index.js';
import { ASPECT, type RegisteredAspect } from '../container/index.js';
import { bindingsOf, containerOf, ownerOf, serviceOf, unhooked, type Binding, type Handle } from './internals.js';

/** By id, since a snapshot copies each binding. */
const described = new WeakMap<Handle, Map<number, RegisteredAspect<Handle>>>();

export function aspectsOf(handle: Handle, hasResolved: boolean): RegisteredAspect<Handle>[] {
  return bindingsOf(handle, ASPECT).map((binding) => {
    const known = described.get(handle) ?? described.set(handle, new Map()).get(handle)!;
    return known.get(binding.id) ?? known.set(binding.id, describe(binding, hasResolved)).get(binding.id)!;
  });
}

export function isScoped(handle: Handle, token: unknown): boolean {
  const owner = ownerOf(handle, token);
  return owner !== undefined && bindingsOf(owner, token)[0]!.scope === 'Request';
}

export function buildClass(handle: Handle, type: Class): unknown {
  return ownerOf(handle, type)
    ? containerOf(handle).get(type)
    : resolveAlone(handle, (token) => containerOf(handle).bind(token).to(type));
}

/** Resolves a binding that is added for this one time. */
function resolveAlone(handle: Handle, bind: (token: symbol) => void): unknown {
  const token = Symbol('aspect');
  bind(token);
  try {
    return containerOf(handle).get(token);
  } finally {
    for (const { id } of bindingsOf(handle, token)) serviceOf(handle).removeById(id);
  }
}

function describe(binding: Binding, isInUse: boolean): RegisteredAspect<Handle> {
  const state = { scope: binding.scope, isInUse };
  followScope(binding, state);
  return describeCopy(unhooked(binding), state);
}

/** Its closures must not keep the binding, which refers to its container. */
function describeCopy(copy: Binding, state: ScopeState): RegisteredAspect<Handle> {
  const target = copy.implementationType ?? copy.targetServiceIdentifier;
  const type = isAspect(target) && typeof target === 'function' ? (target as Class) : undefined;
  return {
    kind: type ? 'class' : copy.type === 'ConstantValue' ? 'value' : 'factory',
    aspect: type ?? copy.value,
    isScoped: (handle) => state.scope === 'Request' || (target !== undefined && isScoped(handle, target)),
    build(handle) {
      if (type && (!copy.implementationType || ownerOf(handle, type))) return buildClass(handle, type);
      const cache = { isRight: false, value: undefined };
      return resolveAlone(handle, (serviceIdentifier) =>
        serviceOf(handle).set({ ...copy, id: -copy.id, serviceIdentifier, scope: 'Transient', cache }),
      );
    },
  };
}

interface ScopeState {
  scope: Binding['scope'];
  readonly isInUse: boolean;
}

/** `inRequestScope()` comes after `to()`, by which time a late aspect has reached the objects that are out. */
function followScope(binding: Binding, state: ScopeState): void {
  Object.defineProperty(binding, 'scope', {
    get: () => state.scope,
    set(scope: Binding['scope']) {
      if (scope !== 'Request' || state.scope === scope || !state.isInUse) return void (state.scope = scope);
      throw new HeddleError(
        'ERR_ASPECT',
        "This aspect is in use already, for every child alike. Bind it before resolving anything, or mark its class @injectable('Request').",
      );
    },
  });
}
