/**
 * Hooks the containers' shared prototype, which is the only way to see the children that were made before weaving.
 * Containers that are not woven pass straight through, and the last unweave takes the hooks off.
 */

import { unwrapClass, visible } from '../advice/index.js';
import { isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import { injectionOrderError } from '../weaver/index.js';
import { aspectRegistered, createLazy, currentFrame, currentScope, deliver, prepareClass } from '../container/index.js';
import { provide, ResolutionFrame, runFrame, scopeOf, type ContainerAdapter } from '../container/index.js';
import { ASPECT, aspectsOf, buildClass } from './aspects.js';
import { isContainerPrototype, isDelayed, isPerContainer, registrarOf, sharingOf, unsupported } from './internals.js';
import type { Container, Hooked } from './internals.js';

export const adapter: ContainerAdapter<Container> = {
  parentOf: (container) => container.parent,
  aspectsOf,
  isScoped: (container, type) => isPerContainer(container.getRegistration(type)),
  build: buildClass,
  canResolve: (container, token) => typeof token === 'function' || container.isRegistered(token, true),
  resolve: (container, token) => container.resolve(token),
  ownerOf(container, token) {
    const registration = container.getRegistration(token);
    return !registration
      ? undefined
      : isPerContainer(registration)
        ? container
        : registrarOf(container, token, registration);
  },
  isContainerPrototype,
  attach: installHooks,
};

const installed = new WeakMap<object, { users: number; readonly remove: () => void }>();

/** Returns the way to release the hooks. */
function installHooks(container: Container): () => void {
  let prototype: object = container;
  while (!Object.hasOwn(prototype, 'resolveRegistration')) prototype = Object.getPrototypeOf(prototype) as object;
  let hooks = installed.get(prototype);
  if (!hooks) {
    checkRoute(container);
    installed.set(prototype, (hooks = { users: 0, remove: hook(prototype as Hooked) }));
  }
  hooks.users++;
  return () => {
    if (--hooks.users > 0) return;
    hooks.remove();
    installed.delete(prototype);
  };
}

/** Tries a resolution in a scratch child, to see that it still passes through the methods that are about to be hooked. */
function checkRoute(container: Container): void {
  const probe = container.createChildContainer();
  const passed = new Set<string>();
  for (const name of ['resolveRegistration', 'construct'] as const) {
    const method = Reflect.get(probe, name) as (...args: unknown[]) => unknown;
    const value = (...args: unknown[]): unknown => (passed.add(name), Reflect.apply(method, probe, args));
    Object.defineProperty(probe, name, { value });
  }
  probe.register('probe', { useClass: class {} });
  probe.resolve('probe');
  if (passed.size < 2 || probe.parent !== container) throw unsupported('it resolves in another way');
}

function hook(prototype: Hooked): () => void {
  const { register, resolve, resolveAll, resolveRegistration, construct } = prototype;
  const originals = { register, resolve, resolveAll, resolveRegistration, construct };
  let isRemoved = false;

  const entry = (original: Hooked['resolve']): Hooked['resolve'] =>
    function (...args) {
      const scope = isRemoved ? undefined : currentScope(adapter, this, this);
      if (!scope?.isWoven) return original.apply(this, args);
      return runFrame(new ResolutionFrame(this, scope, args[0], currentFrame()), () => original.apply(this, args));
    };

  const frameOf = (container: Container): ResolutionFrame | undefined =>
    !isRemoved && currentFrame()?.container === container ? currentFrame() : undefined;

  const hooks: Hooked = {
    resolve: entry(resolve),
    resolveAll: entry(resolveAll),

    register(token, ...rest) {
      const result = register.call(this, token, ...rest);
      if (token !== ASPECT || isRemoved) return result;
      try {
        aspectRegistered(adapter, this);
      } catch (error) {
        this._registry.getAll(ASPECT).pop();
        throw error;
      }
      return result;
    },

    resolveRegistration(registration, context) {
      const frame = frameOf(this);
      const { useValue } = registration.provider;
      const isPrimitive = useValue !== undefined && !isObject(useValue);
      if (!frame || frame.isProviding || isPrimitive) return resolveRegistration.call(this, registration, context);
      const sharing = sharingOf(registration);
      const isOwn = sharing === 'perContainer' && registration.provider.useFactory;
      const owner = sharing === 'none' ? undefined : isOwn ? this : registrarOf(this, frame.token, registration);
      const caching = owner && {
        home: scopeOf(adapter, owner),
        isShared: sharing === 'shared',
        isBuilt: !!registration.instance,
      };
      // A factory usually gives an object of the class that is its token.
      const { token } = frame;
      if (!owner && registration.provider.useFactory && typeof token === 'function' && token.prototype)
        prepareClass(token as Class, frame, false);
      return provide(frame, caching, () => resolveRegistration.call(this, registration, context));
    },

    construct(type, context) {
      const frame = frameOf(this);
      if (!frame) return construct.call(this, type, context);
      const instance = isDelayed(type)
        ? createLazy(frame, (force) => type.createProxy((target) => force(() => this.resolve(target, context))))
        : constructClass(this, type as Class, context, frame);
      return frame.isProviding ? instance : deliver(instance, frame);
    },
  };

  function constructClass(container: Container, standIn: Class, context: unknown, frame: ResolutionFrame): unknown {
    if (typeof standIn === 'function' && standIn.prototype) prepareClass(standIn, frame);
    if (unwrapClass(standIn) === standIn) return construct.call(container, standIn, context);
    if (container.isRegistered(unwrapClass(standIn), true) && visible(standIn) === standIn) {
      throw injectionOrderError(standIn);
    }
    try {
      return construct.call(container, standIn, context);
    } catch (error) {
      const isUnknown = error instanceof Error && error.message.startsWith('TypeInfo not known');
      // esbuild emits no parameter types, and leaves only what @inject has noted.
      const isDecorated = ['design:paramtypes', 'injectionTokens'].some((key) => Reflect.hasOwnMetadata(key, standIn));
      throw isUnknown && isDecorated ? injectionOrderError(standIn) : error;
    }
  }

  Object.assign(prototype, hooks);
  return () => {
    isRemoved = true;
    // A hook that someone has wrapped in turn stays, and passes through.
    for (const name of Object.keys(hooks) as (keyof Hooked)[]) {
      if (prototype[name] === hooks[name]) Object.assign(prototype, { [name]: originals[name] });
    }
  };
}
