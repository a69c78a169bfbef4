/** The private parts of a tsyringe container that the adapter uses, and the check that they are still there. */

import 'reflect-metadata';
import {
  instanceCachingFactory,
  instancePerContainerCachingFactory,
  Lifecycle,
  predicateAwareClassFactory,
} from 'tsyringe';
import { HeddleError, show } from '../errors.js';

export interface Provider {
  readonly useClass?: unknown;
  readonly useValue?: unknown;
  readonly useToken?: unknown;
  readonly useFactory?: (container: Container) => unknown;
}

export interface Registration {
  readonly provider: Provider;
  readonly options: { readonly lifecycle: Lifecycle };
  readonly instance?: unknown;
}

export interface Hooked {
  register(this: Container, token: unknown, ...rest: unknown[]): unknown;
  resolve(this: Container, token: unknown, context?: unknown, isOptional?: boolean): unknown;
  resolveAll(this: Container, token: unknown, context?: unknown, isOptional?: boolean): unknown;
  resolveRegistration(this: Container, registration: Registration, context: unknown): unknown;
  construct(this: Container, type: unknown, context: unknown): unknown;
}

export interface Container extends Hooked {
  readonly parent: Container | undefined;
  readonly _registry: { getAll(token: unknown): Registration[] };
  getRegistration(token: unknown): Registration | null;
  isRegistered(token: unknown, recursive?: boolean): boolean;
  createChildContainer(): Container;
}

/** What `delay()` returns. */
export interface DelayedConstructor {
  createProxy(create: (type: unknown) => unknown): object;
}

const METHODS = ['register', 'resolve', 'resolveAll', 'resolveRegistration', 'construct', 'getRegistration'];

export function isContainerPrototype(prototype: object): boolean {
  return METHODS.every((name) => Object.hasOwn(prototype, name));
}

export function checkContainer(given: unknown): Container {
  const container = given as Container | null | undefined;
  if (typeof container?.resolve !== 'function' || typeof container.createChildContainer !== 'function') {
    throw new HeddleError('ERR_UNWEAVABLE', `weaveContainer() needs a tsyringe container, but got ${show(given)}.`);
  }
  const lacking = METHODS.find((name) => typeof Reflect.get(container, name) !== 'function');
  if (lacking) throw unsupported(`it has no method ${lacking}`);
  if (typeof container._registry?.getAll !== 'function') throw unsupported('its registry has changed');
  if (!('parent' in container)) throw unsupported('it does not know its parent');
  return container;
}

export function unsupported(cause: string): HeddleError {
  return new HeddleError(
    'ERR_UNWEAVABLE',
    `This version of tsyringe cannot be woven: ${cause}. Use tsyringe 4.10, or upgrade Heddle.`,
  );
}

export function isDelayed(type: unknown): type is DelayedConstructor {
  return typeof type === 'object' && typeof (type as DelayedConstructor | null)?.createProxy === 'function';
}

/** What tsyringe passes down one resolution. */
export function newContext(): unknown {
  return { scopedResolutions: new Map() };
}

export type Sharing = 'none' | 'perContainer' | 'shared';

// A caching factory does not say that it is one, but all of a kind have the same source.
const CACHING_SOURCES = new Map<string, Sharing>([
  [String(instanceCachingFactory(() => undefined)), 'shared'],
  [String(predicateAwareClassFactory(() => true, Object, Object)), 'shared'],
  [String(instancePerContainerCachingFactory(() => undefined)), 'perContainer'],
]);
const factorySharing = new WeakMap<object, Sharing>();

/** How widely a registration hands out one and the same object. */
export function sharingOf({ provider, options: { lifecycle } }: Registration): Sharing {
  if (lifecycle === Lifecycle.Singleton || provider.useValue !== undefined) return 'shared';
  if (lifecycle === Lifecycle.ContainerScoped) return 'perContainer';
  const { useFactory } = provider;
  if (!useFactory) return 'none';
  let sharing = factorySharing.get(useFactory);
  if (!sharing)
    factorySharing.set(
      useFactory,
      (sharing = CACHING_SOURCES.get(Function.prototype.toString.call(useFactory)) ?? 'none'),
    );
  return sharing;
}

/** Whether no two containers share its instance. A resolution-scoped one is shared by still fewer objects. */
export function isPerContainer(registration: Registration | null | undefined): boolean {
  return (
    !!registration &&
    (registration.options.lifecycle === Lifecycle.ResolutionScoped || sharingOf(registration) === 'perContainer')
  );
}

/** The container in which a registration was made. A child may have a copy of its parent's list. */
export function registrarOf(container: Container, token: unknown, registration: Registration): Container {
  let registrar = container;
  for (let at = container.parent; at; at = at.parent) {
    if (at._registry.getAll(token).includes(registration)) registrar = at;
  }
  return registrar;
}
