/** The parts of Awilix that the adapter uses, and the check that they are still there. It imports nothing of Awilix. */

import { HeddleError, show } from '../errors.js';
import { internally } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';

export type Name = string | symbol;

export interface Resolver {
  readonly lifetime?: 'SINGLETON' | 'SCOPED' | 'TRANSIENT';
  readonly isLeakSafe?: boolean;
  resolve(container: Container): unknown;
}

export interface Container {
  readonly cache: ReadonlyMap<Name, unknown>;
  readonly registrations: Readonly<Record<Name, Resolver>>;
  cradle: object;
  resolve(name: Name, options?: unknown): unknown;
  register(name: Name | Record<Name, Resolver>, resolver?: Resolver): unknown;
  build(target: Resolver | Class, options?: unknown): unknown;
  createScope(): Container;
  getRegistration(name: Name): Resolver | null;
}

export function isContainer(value: unknown): value is Container {
  const methods = ['resolve', 'register', 'build', 'createScope', 'getRegistration'];
  return methods.every(
    (name) => typeof Reflect.getOwnPropertyDescriptor(Object(value) as object, name)?.value === 'function',
  );
}

export function checkContainer(given: unknown): Container {
  if (!isContainer(given)) {
    throw new HeddleError('ERR_UNWEAVABLE', `weaveContainer() needs an Awilix container, but got ${show(given)}.`);
  }
  const probe = given.createScope();
  let used: unknown;
  probe.register('probe', { resolve: (container) => (used = container) });
  probe.resolve('probe');
  if (familyOf(probe)?.[1] === given && used === probe && probe.cache instanceof Map) return given;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    'This version of Awilix cannot be woven: its scopes work in another way. Use Awilix 12 to 14, or upgrade Heddle.',
  );
}

/** The container and its ancestors, the root last. */
export function familyOf(container: Container): readonly Container[] {
  return bySymbol(container, 'familyTree') as Container[];
}

/** The lifetime that a class asks for under `RESOLVER`. */
export function lifetimeOf(type: Class): unknown {
  return (bySymbol(type, 'Awilix Resolver Config') as Partial<Resolver> | undefined)?.lifetime;
}

/** Awilix has a build for each module system, each with symbols of its own. */
function bySymbol(object: object, description: string): unknown {
  const key = Object.getOwnPropertySymbols(object).find((each) => each.description === description);
  return key && Reflect.get(object, key);
}

export function ownRegistrations(container: Container): [Name, Resolver][] {
  const { registrations } = container;
  const parent = familyOf(container)[1];
  return Reflect.ownKeys(registrations).flatMap((name) =>
    parent?.getRegistration(name) === registrations[name] ? [] : [[name, registrations[name]!]],
  );
}

export function kindOf(resolver: Resolver): 'value' | 'alias' | 'built' {
  if ('setLifetime' in resolver || !resolver.isLeakSafe || resolver.lifetime) return 'built';
  return resolver.resolve.length === 0 ? 'value' : 'alias';
}

const classes = new WeakMap<object, Class | undefined>();

/**
 * `asClass` keeps its class in a closure, and only hands it to `Reflect.construct`. So this runs the resolver once with
 * that replaced, which builds nothing. Without the class, what its constructor hands out would be a gap.
 */
export function classOf(resolver: Resolver): Class | undefined {
  const { resolve } = resolver;
  // asFunction makes a resolver that differs only in the order of its keys.
  if (!('setLifetime' in resolver) || Object.keys(resolver)[0] === 'resolve') return undefined;
  if (!classes.has(resolve) && resolve.name === 'resolve' && String(resolve).includes('injectionMode')) {
    const { construct } = Reflect;
    internally(() => {
      if (!Reflect.set(Reflect, 'construct', (type: Class) => classes.set(resolve, type))) return;
      try {
        resolve.call({ injectionMode: 'PROXY' }, {} as Container);
      } finally {
        Reflect.construct = construct;
      }
    });
  }
  return classes.get(resolve);
}
