/** Awilix has no hooks, so this wraps each container's own methods, and the resolvers that are registered in it. */

import { isAspect } from '../advice/index.js';
import { ASPECT, aspectRegistered, currentFrame, currentScope, deliver, hookMethods } from '../container/index.js';
import { checkResolvedLater, prepareClass, provide, ResolutionFrame, runFrame, scopeOf } from '../container/index.js';
import type { Caching, ContainerAdapter, RegisteredAspect } from '../container/index.js';
import { createPrivateWeakMap } from '../weaver/index.js';
import { classOf, familyOf, kindOf, lifetimeOf, ownRegistrations } from './internals.js';
import type { Container, Name, Resolver } from './internals.js';

export const adapter: ContainerAdapter<Container> = {
  scopedWord: 'scoped',
  parentOf: (container) => familyOf(container)[1],
  aspectsOf: (container) => aspects.get(container) ?? [],
  isScoped: (container, type) => (registrationOf(container, type)?.[1].lifetime ?? lifetimeOf(type)) === 'SCOPED',
  build(container, type) {
    const [name] = registrationOf(container, type) ?? [];
    return name === undefined ? container.build(type) : container.resolve(name);
  },
  canResolve: (container, token) => container.getRegistration(token as Name) !== null,
  resolve: (container, token) => container.resolve(token as Name),
  ownerOf(container, token) {
    const resolver = container.getRegistration(token as Name);
    return !resolver
      ? undefined
      : resolver.lifetime === 'SCOPED'
        ? container
        : ownerOf(container, token as Name, resolver);
  },
  isContainerPrototype: () => false,
  isLeftAlone: (object) => cradles.has(object) || aspects.get(object) !== undefined,
  attach(container) {
    // The wrappers stay, and pass through, since the scopes that have them cannot be listed.
    hook(container);
    return () => {};
  },
};

/** Every container that has been hooked has an entry. */
const aspects = createPrivateWeakMap<RegisteredAspect<Container>[]>();
const cradles = new WeakSet<object>();
/** By the function, since a resolver's builder methods copy it. */
const originals = new WeakMap<Resolver['resolve'], Resolver>();
/** The frame whose resolver has not run yet. If it never does, the value came from a cache. */
let waiting: ResolutionFrame | undefined;

export function unwrapped(resolver: Resolver): Resolver {
  return originals.get(resolver.resolve) ?? resolver;
}

function registrationOf(container: Container, type: unknown): [Name, Resolver] | undefined {
  const all = familyOf(container).flatMap(ownRegistrations);
  return all.find(([name, resolver]) => name !== ASPECT && classOf(unwrapped(resolver)) === type);
}

/** Singletons are all kept by the root, but one that a scope registers is only that scope's to resolve. */
export function ownerOf(container: Container, name: Name, resolver: Resolver): Container {
  return familyOf(container).findLast((each) => each.getRegistration(name) === resolver) ?? container;
}

function cachingOf(container: Container, name: Name, resolver: Resolver | null, isBuilt: boolean): Caching | undefined {
  if (!resolver || (resolver.lifetime !== 'SINGLETON' && kindOf(unwrapped(resolver)) !== 'value')) return undefined;
  return { home: scopeOf(adapter, ownerOf(container, name, resolver)), isShared: true, isBuilt };
}

function inFrame(container: Container, name: unknown, work: (frame: ResolutionFrame) => unknown): unknown {
  const frame = new ResolutionFrame(container, currentScope(adapter, container, container), name, currentFrame());
  return runFrame(frame, () => work(frame));
}

function wrap(name: Name, given: Resolver): Resolver {
  const resolver = unwrapped(given);
  function resolve(this: Resolver, container: Container): unknown {
    if (!scopeOf(adapter, container).isWoven) return resolver.resolve.call(this, container);
    // It may be a scope that was made before weaving.
    hook(container);
    const run = (frame: ResolutionFrame): unknown =>
      provide(frame, cachingOf(frame.container as Container, name, this, false), () => {
        const type = classOf(resolver);
        if (type) prepareClass(type, frame);
        const owner = this.lifetime === 'SINGLETON' ? ownerOf(container, name, this) : container;
        if (owner === container) return resolver.resolve.call(this, container);
        return lend(container, name, owner, (lent) => resolver.resolve.call(this, lent));
      });
    const frame = waiting?.token === name ? waiting : undefined;
    waiting = undefined;
    return frame ? run(frame) : inFrame(container, name, run);
  }
  originals.set(resolve, resolver);
  return { ...given, resolve };
}

/** Unless Awilix is strict, a singleton gets the cradle of the scope that first asks for it, and may keep that. */
function lend(scope: Container, singleton: Name, owner: Container, make: (lent: Container) => unknown): unknown {
  let isMade = false;
  const resolve: Container['resolve'] = (name, options) => {
    const value = scope.resolve(name, options);
    return isMade ? checkResolvedLater(value, singleton, scopeOf(adapter, owner), scope) : value;
  };
  const made = make(Object.assign(Object.create(scope) as Container, { resolve, cradle: cradleFor(scope, resolve) }));
  isMade = true;
  return made;
}

function cradleFor({ cradle }: Container, resolve: (name: Name) => unknown): object {
  const replacement = new Proxy(cradle, { get: (_, name) => resolve(name) });
  cradles.add(cradle).add(replacement);
  return replacement;
}

function describe(resolver: Resolver, container: Container): RegisteredAspect<Container> {
  const type = classOf(resolver);
  const isValue = kindOf(resolver) === 'value';
  return {
    kind: isValue ? 'value' : isAspect(type) ? 'class' : 'factory',
    aspect: isValue ? resolver.resolve(container) : type,
    isScoped: () => resolver.lifetime === 'SCOPED',
    build: (builder) => resolver.resolve(builder),
  };
}

function hook(container: Container, isNew = false): void {
  if (aspects.get(container)) return;
  const parent = adapter.parentOf(container);
  if (parent) hook(parent);
  const own: RegisteredAspect<Container>[] = [];
  aspects.set(container, own);
  container.cradle = cradleFor(container, (name) => container.resolve(name));

  hookMethods(container, ({ resolve, register, build, createScope }) => ({
    resolve(name, options) {
      const resolver = container.getRegistration(name);
      if (!resolver || !scopeOf(adapter, container).isWoven) return resolve(name, options);
      return inFrame(container, name, (frame) => {
        waiting = frame;
        try {
          const value = resolve(name, options);
          return waiting === frame ? provide(frame, cachingOf(container, name, resolver, true), () => value) : value;
        } finally {
          waiting = undefined;
        }
      });
    },
    register(name, resolver) {
      const given = typeof name === 'object' ? name : { [name]: resolver! };
      if (Object.hasOwn(given, ASPECT)) {
        own.push(describe(unwrapped(given[ASPECT]!), container));
        try {
          aspectRegistered(adapter, container);
        } catch (error) {
          own.pop();
          throw error;
        }
      }
      return register(Object.fromEntries(Reflect.ownKeys(given).map((key) => [key, wrap(key, given[key]!)])));
    },
    build(target, options) {
      if (!target || !scopeOf(adapter, container).isWoven) return build(target, options);
      return inFrame(container, undefined, (frame) => {
        const type = 'resolve' in target ? classOf(unwrapped(target)) : /^class\b/.test(String(target)) && target;
        if (type) prepareClass(type, frame);
        return deliver(build(target, options), frame);
      });
    },
    createScope() {
      const scope = createScope();
      hook(scope, true);
      return scope;
    },
  }));
  if (!isNew) for (const [name, resolver] of ownRegistrations(container)) container.register(name, resolver);
}
