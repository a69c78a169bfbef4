/**
 * Hooks the containers' shared prototype, which is the only way to see the children that were made before weaving.
 * Containers that are not woven pass straight through, and the last unweave takes the hooks off.
 */

import { unwrapClass, visible } from '../advice/index.js';
import { isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import { injectionOrderError } from '../weaver/index.js';
import { aspectRegistered, createLazy, currentFrame, currentScope, deliver, prepareClass } from '../container/index.js';
import {
  ASPECT,
  hookMethods,
  provide,
  ResolutionFrame,
  runFrame,
  scopeOf,
  type ContainerAdapter,
} from '../container/index.js';
import { aspectsOf, buildClass } from './aspects.js';
import { isContainerPrototype, isDelayed, isPerContainer, registrarOf, sharingOf, unsupported } from './internals.js';
import type { Container, Hooked } from './internals.js';

export const adapter: ContainerAdapter<Container> = {
  scopedWord: 'container-scoped',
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

function installHooks(container: Container): () => void {
  let prototype: object = container;
  while (!Object.hasOwn(prototype, 'resolveRegistration')) prototype = Object.getPrototypeOf(prototype) as object;
  return hookMethods(prototype as Hooked, (originals) => (checkRoute(container), hooksFor(originals)));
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

function hooksFor({ register, resolve, resolveAll, resolveRegistration, construct }: Hooked): Hooked {
  const entry = (original: Hooked['resolve']): Hooked['resolve'] =>
    function (...args) {
      const scope = currentScope(adapter, this, this);
      if (!scope.isWoven) return original.apply(this, args);
      return runFrame(new ResolutionFrame(this, scope, args[0], currentFrame()), () => original.apply(this, args));
    };

  const frameOf = (container: Container): ResolutionFrame | undefined =>
    currentFrame()?.container === container ? currentFrame() : undefined;

  const hooks: Hooked = {
    resolve: entry(resolve),
    resolveAll: entry(resolveAll),

    register(token, ...rest) {
      const result = register.call(this, token, ...rest);
      if (token !== ASPECT) return result;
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

  function constructClass(container: Container, type: Class, context: unknown, frame: ResolutionFrame): unknown {
    if (typeof type === 'function' && type.prototype) prepareClass(type, frame);
    if (unwrapClass(type) === type) return construct.call(container, type, context);
    if (container.isRegistered(unwrapClass(type), true) && visible(type) === type) {
      throw injectionOrderError(type);
    }
    try {
      return construct.call(container, type, context);
    } catch (error) {
      const isUnknown = error instanceof Error && error.message.startsWith('TypeInfo not known');
      // esbuild emits no parameter types, and leaves only what @inject has noted.
      const isDecorated = ['design:paramtypes', 'injectionTokens'].some((key) => Reflect.hasOwnMetadata(key, type));
      throw isUnknown && isDecorated ? injectionOrderError(type) : error;
    }
  }

  return hooks;
}
