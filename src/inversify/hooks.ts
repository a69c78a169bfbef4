/**
 * Inversify's activations come after a constructor and `@postConstruct`, and miss a singleton that is built. So this hooks
 * the bindings, and the containers' shared prototype. Containers that are not woven pass straight through.
 */

import {
  ASPECT,
  aspectRegistered,
  constructorLike,
  currentFrame,
  currentScope,
  hookMethods,
} from '../container/index.js';
import {
  checkResolvedLater,
  moveDependencies,
  provideStep,
  ResolutionFrame,
  runFrame,
  scopeOf,
} from '../container/index.js';
import type { ContainerAdapter, Step } from '../container/index.js';
import { aspectsOf, buildClass, isScoped } from './aspects.js';
import {
  basePrototypeOf,
  bindingsOf,
  checkRoute,
  containerOf,
  GETTERS,
  handleOf,
  handleOfService,
  noteService,
} from './internals.js';
import { originals, ownerOf, serviceOf, unhooked } from './internals.js';
import type {
  Activation,
  ActivationService,
  Binding,
  BindingService,
  Container,
  Getters,
  Handle,
} from './internals.js';
import { currentResolver, resolveAs, resolveAsyncAs } from './resolver.js';

export const adapter: ContainerAdapter<Handle> = {
  scopedWord: 'request-scoped',
  parentOf: (handle) => handle.parent,
  aspectsOf: (handle) => aspectsOf(handle, scopeOf(adapter, handle).hasResolved),
  isScoped,
  build: buildClass,
  canResolve: (handle, token) => containerOf(handle).isBound(token),
  resolve: (handle, token) => containerOf(handle).get(token),
  ownerOf: (handle, token) => (isScoped(handle, token) ? handle : ownerOf(handle, token)),
  isContainerPrototype: (prototype) => [...GETTERS, 'snapshot'].every((name) => name in prototype),
  attach(handle) {
    const releases = [
      hookMethods(
        basePrototypeOf(containerOf(handle)),
        (own) => (checkRoute(own.constructor as new () => Container), containerHooks(own)),
      ),
      hookMethods(Object.getPrototypeOf(serviceOf(handle)) as BindingService, serviceHooks),
      hookMethods(Object.getPrototypeOf(handle.services!.activationService) as ActivationService, activationHooks),
    ];
    handle.services!.planResultCacheService.clearCache();
    return () => releases.forEach((release) => release());
  },
};

/** For each container, the tokens that `toService` leads to another. */
const aliases = new WeakMap<Handle, Map<unknown, Set<unknown>>>();

function containerHooks(own: Container): Partial<Container> {
  return {
    ...gettersFor((name, container, args) => enter(handleOf(container), name, () => own[name].apply(container, args))),
    bind(token) {
      handleOf(this);
      return own.bind.call(this, token);
    },
  };
}

function gettersFor(call: (name: keyof Getters, self: Container, args: [unknown, unknown]) => unknown): Getters {
  const getter = (name: keyof Getters) =>
    function (this: Container, token: unknown, options: unknown): unknown {
      return call(name, this, [token, options]);
    };
  return Object.fromEntries(GETTERS.map((name) => [name, getter(name)])) as Getters;
}

function enter(handle: Handle, name: keyof Getters, work: () => unknown): unknown {
  const resolve = name.endsWith('Async') ? resolveAsyncAs : resolveAs;
  if (!scopeOf(adapter, handle).isWoven) return resolve(null, work);
  return resolve(handle, () => {
    const frame = new ResolutionFrame(handle, currentScope(adapter, handle, handle), undefined, currentFrame());
    const result = runFrame(frame, work);
    if (frame.outer && frame.holds) (frame.outer.holds ??= []).push(...frame.holds);
    return result;
  });
}

function serviceHooks({ getNonParentBindings, set, clone }: BindingService): Partial<BindingService> {
  return {
    getNonParentBindings(token) {
      const bindings = getNonParentBindings.call(this, token);
      for (const binding of bindings ? getNonParentBindings.call(this, token)! : []) hookBinding(binding, this);
      return bindings;
    },
    set(binding) {
      hookBinding(binding, this);
      set.call(this, binding);
      try {
        if (binding.serviceIdentifier === ASPECT) aspectRegistered(adapter, handleOfService(this));
      } catch (error) {
        this.removeById(binding.id);
        throw error;
      }
    },
    clone() {
      const copy = resolveAs(null, () => clone.call(this));
      noteService(copy, handleOfService(this));
      return copy;
    },
  };
}

function activationHooks({ get }: ActivationService): Partial<ActivationService> {
  return {
    get(token) {
      const activations = get.call(this, token);
      const owner = activations && ownerOf(currentResolver() ?? undefined, token);
      if (!owner) return activations;
      // It is not told which binding it runs for, so the one that lives longest decides.
      const bindings = bindingsOf(owner, token);
      const binding = bindings.find(({ scope }) => scope === 'Singleton') ?? bindings[0]!;
      return Array.from(activations, (each) => weavingResult(each, binding, owner));
    },
  };
}

/** An activation may put another object in the place of the one that it is given. */
function weavingResult(given: Activation, binding: Binding, owner: Handle): Activation {
  const activation = (originals.get(given) as Activation | undefined) ?? given;
  const hook: Activation = (context, value) => {
    const result = activation(contextFor(context, binding, owner), value);
    return result === value ? value : provideFrom(binding, owner, { dependencies: [value], make: () => result });
  };
  originals.set(hook, activation);
  return hook;
}

function hookBinding(binding: Binding, service: BindingService): void {
  if (originals.has(binding)) return;
  const own = unhooked(binding);
  originals.set(binding, own);
  const owner = handleOfService(service);
  const provide = (step: Step): unknown => provideFrom(binding, owner, step);
  const replace = (key: 'implementationType' | 'value' | 'factory' | 'provider', hook: object): void => {
    originals.set(hook, own[key] as object);
    Object.assign(binding, { [key]: hook });
  };
  const call = (key: keyof Binding, args: unknown[]): unknown =>
    Reflect.apply(own[key] as () => unknown, binding, args);

  const type = own.implementationType;
  if (type) {
    const construct = (args: unknown[]): unknown =>
      provide({ type, dependencies: args, make: (): unknown => Reflect.construct(type, args) });
    replace('implementationType', constructorLike(type, construct));
  } else if (own.type === 'ConstantValue') {
    Object.defineProperty(binding, 'value', { get: () => provide({ make: () => own.value }) });
  } else if (own.type === 'ResolvedValue') {
    replace('factory', (...args: unknown[]) => provide({ dependencies: args, make: () => call('factory', args) }));
  } else if (own.type === 'ServiceRedirection') {
    const known = aliases.get(owner) ?? aliases.set(owner, new Map()).get(owner)!;
    known.set(
      own.targetServiceIdentifier,
      (known.get(own.targetServiceIdentifier) ?? new Set()).add(own.serviceIdentifier),
    );
  } else {
    const key = (['value', 'factory', 'provider'] as const).find((each) => each in own)!;
    replace(key, (context: Container) => provide({ make: () => call(key, [contextFor(context, binding, owner)]) }));
  }
  if (!own.cache) return;
  hookCache(binding, own, owner);
  Object.defineProperty(binding, 'onActivation', {
    get: () => own.onActivation && weavingResult(own.onActivation, binding, owner),
    set: (activation: Activation) => (own.onActivation = activation),
  });
}

/** A factory keeps its context, and resolves through it long after the container has returned. */
function contextFor(context: Container, binding: Binding, owner: Handle): Container {
  const handle = currentResolver() ?? owner;
  if (currentResolver() === null) return context;
  const check = (value: unknown): unknown =>
    checkResolvedLater(value, binding.serviceIdentifier, scopeOf(adapter, owner), handle);
  const getters = gettersFor((name, _, args) => {
    const result = enter(handle, name, () => context[name](...args));
    if (handle === owner || binding.scope !== 'Singleton' || !unhooked(binding).cache?.isRight) return result;
    return name.endsWith('Async') ? (result as Promise<unknown>).then(check) : check(result);
  });
  return { ...context, ...getters };
}

/** A singleton comes from its binding's cache, and has to be checked for each container that gets it. */
function hookCache(binding: Binding, own: Binding, owner: Handle): void {
  const provide = (): unknown => provideFrom(binding, owner, { make: () => own.cache!.value }, true);
  const cached = Object.defineProperty({ isRight: true }, 'value', { get: provide, enumerable: true });
  Object.defineProperty(binding, 'cache', {
    get: () => (own.cache!.isRight && currentResolver() !== null ? cached : own.cache),
    set(cache: Binding['cache']) {
      own.cache = cache;
      if (!cache?.isRight || (currentResolver() ?? owner) === owner) return;
      moveDependencies(cache.value, scopeOf(adapter, owner));
      provide();
    },
  });
}

/** Outside any resolution, it is a context that was handed out before weaving that resolves. */
function provideFrom(binding: Binding, owner: Handle, step: Step, isBuilt = false): unknown {
  const resolver = currentResolver();
  const handle = resolver === undefined ? owner : resolver;
  if (!handle || !scopeOf(adapter, handle).isWoven) return step.make();
  const caching =
    binding.scope === 'Singleton' ? { home: scopeOf(adapter, owner), isShared: true, isBuilt } : undefined;
  const frameFor = (token: unknown): ResolutionFrame =>
    new ResolutionFrame(handle, currentScope(adapter, handle, handle), token, currentFrame());
  let value = provideStep(frameFor(binding.serviceIdentifier), { ...step, caching });
  const tokens = new Set([binding.serviceIdentifier]);
  for (const token of tokens) {
    if (token !== binding.serviceIdentifier) value = provideStep(frameFor(token), { caching, make: () => value });
    for (let at: Handle | undefined = handle; at; at = at.parent)
      for (const alias of aliases.get(at)?.get(token) ?? []) if (bindingsOf(at, alias).length > 0) tokens.add(alias);
  }
  return value;
}
