/** Tells Heddle what a tsyringe container's `ASPECT` registrations mean. */

import { isAspect } from '../advice/index.js';
import type { Class } from '../pointcut/index.js';
import { ASPECT, type RegisteredAspect } from '../container/index.js';
import {
  isPerContainer,
  newContext,
  sharingOf,
  type Container,
  type Provider,
  type Registration,
} from './internals.js';

/** By provider, since a child gets a copy of each container-scoped registration. */
const described = new WeakMap<Provider, RegisteredAspect<Container>>();

export function aspectsOf(container: Container): RegisteredAspect<Container>[] {
  return container._registry.getAll(ASPECT).map(({ provider, options }) => {
    if (!described.has(provider)) described.set(provider, describe({ provider, options }));
    return described.get(provider)!;
  });
}

export function buildClass(
  container: Container,
  type: Class,
  isScoped = isPerContainer(container.getRegistration(type)),
): unknown {
  // A child made before the class was registered would be handed its parent's instance.
  const inherited = isScoped && !container.isRegistered(type) ? container.getRegistration(type) : null;
  if (!inherited || inherited.provider.useFactory) return container.resolve(type);
  return container.construct(inherited.provider.useClass ?? type, newContext());
}

function describe(registration: Registration): RegisteredAspect<Container> {
  const { provider } = registration;
  const { useClass, useToken, useValue, useFactory } = provider;
  const type = (typeof useClass === 'function' ? useClass : isAspect(useToken) ? useToken : undefined) as
    Class | undefined;
  const isFactory = !type && (useClass ?? useToken ?? useFactory) !== undefined;
  const isScoped = (container: Container): boolean =>
    isPerContainer(registration) || (useToken !== undefined && isPerContainer(container.getRegistration(useToken)));
  const build = (container: Container): unknown => {
    if (!type) return useFactory ? useFactory(container) : container.resolve(useToken ?? useClass);
    const own = container._registry
      .getAll(ASPECT)
      .find((each) => each.provider === provider || each.provider.useClass === type);
    if (own && sharingOf(own) !== 'none') return container.resolveRegistration(own, newContext());
    return buildClass(container, type, isPerContainer(registration) || undefined);
  };
  return { kind: type ? 'class' : isFactory ? 'factory' : 'value', aspect: type ?? useValue, isScoped, build };
}
