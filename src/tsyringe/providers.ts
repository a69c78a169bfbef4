/** Lists what a tsyringe container can resolve, for the command. It constructs nothing. */

import { createRequire } from 'node:module';
import { container as root } from 'tsyringe';
import { ASPECT, type ContainerListing, type Provided } from '../container/index.js';
import { isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import { adapter } from './hooks.js';
import { registrarOf, sharingOf, type Container, type Registration } from './internals.js';

export const listing: ContainerListing<Container> = {
  adapter,
  root: root as unknown as Container,
  containerFor: (value) =>
    Object.hasOwn(value, '_registry') && 'resolveRegistration' in value ? (value as Container) : undefined,
  isRegistered: (container, token) => container.isRegistered(token, true),
  createChild: (container) => container.createChildContainer(),
  faultOf: (container, type) => faultOf(container, type, []),
  providedBy: (container) => [
    ...[...registrationsOf(container)].flatMap(([token, all]) =>
      all.flatMap((each) => follow(container, each, [token])),
    ),
    ...injectableClasses()
      .filter((type) => !container.isRegistered(type, true))
      .map((type) => ({ type, tokens: [type] })),
  ],
};

/** A child's registrations of a token hide its parent's. */
function registrationsOf(container: Container): Map<unknown, Registration[]> {
  const own = (container._registry as unknown as Map<unknown, Registration[]>).entries();
  const inherited = container.parent ? registrationsOf(container.parent) : [];
  return new Map([...inherited, ...[...own].filter(([token, all]) => token !== ASPECT && all.length > 0)]);
}

function follow(container: Container, registration: Registration, tokens: readonly unknown[]): Provided<Container>[] {
  const { useClass, useValue, useToken, useFactory } = registration.provider;
  const owner = sharingOf(registration) === 'shared' ? registrarOf(container, tokens[0], registration) : undefined;
  if (useFactory) return [{ factory: useFactory, tokens, owner }];
  if (useToken === undefined) {
    return useClass === undefined
      ? [{ value: useValue, tokens, owner }]
      : classIn(useClass).map((type) => ({ type, tokens, owner }));
  }
  if (tokens.includes(useToken)) return [];
  const [next, onward] = [container.getRegistration(useToken), [useToken, ...tokens]];
  return next ? follow(container, next, onward) : classIn(useToken).map((type) => ({ type, tokens: onward, owner }));
}

/** A container builds any class that it is asked for. These are the ones that are `@injectable()`, or injected. */
function injectableClasses(): Class[] {
  return [...new Set([...parameterTokens()].flat(2).flatMap(classIn))];
}

function faultOf(container: Container, token: unknown, path: readonly unknown[]): string | undefined {
  if (path.includes(token)) return undefined;
  const registration = container.getRegistration(token);
  if (!registration && typeof token !== 'function')
    return isObject(token) ? undefined : `nothing is registered as ${String(token)}`;
  const type = registration ? registration.provider.useClass : token;
  if (typeof type !== 'function' || registration?.instance) return undefined;
  const parameters = parameterTokens().get(type as Class);
  if (!parameters?.length)
    return type.length > 0 ? `${type.name} needs arguments, and is not @injectable()` : undefined;
  // A parameter that has @inject is noted as an object.
  const needed = parameters.flatMap((each) =>
    typeof each !== 'object' || !each || !('token' in each)
      ? [each]
      : 'isOptional' in each && each.isOptional
        ? []
        : [each.token],
  );
  return needed.map((each) => faultOf(container, each, [...path, token])).find(Boolean);
}

function parameterTokens(): Map<Class, readonly unknown[]> {
  return (
    createRequire(import.meta.url)('tsyringe/dist/cjs/dependency-container.js') as { typeInfo: Map<Class, unknown[]> }
  ).typeInfo;
}

/** The class that a token, a `delay()` or the note of an `@inject` names. */
function classIn(given: unknown): Class[] {
  if (typeof given === 'function') return given === Object || !given.prototype ? [] : [given as Class];
  if (!isObject(given)) return [];
  const { token, wrap } = given as { token?: unknown; wrap?: () => unknown };
  return classIn(wrap ? wrap() : token);
}
