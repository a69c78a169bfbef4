/** Works out what each woven container would hand out, constructing no class. It is loaded only where tsyringe is. */

import { createRequire } from 'node:module';
import { types } from 'node:util';
import { container as root } from 'tsyringe';
import { messageOf } from '../../errors.js';
import { classesOf, unwrapClass } from '../../advice/class-notes.js';
import { isObject } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { ASPECT } from '../../tsyringe/grant.js';
import { currentScope } from '../../tsyringe/granting.js';
import { nameOfToken, registrarOf, sharingOf, type Container, type Registration } from '../../tsyringe/internals.js';
import { Placement, placements } from '../../tsyringe/placement.js';
import { deliver, Step } from '../../tsyringe/resolution.js';
import { scopeOf, type Scope } from '../../tsyringe/scope.js';
import type { Deployment } from '../../weaver/core/deployment.js';
import type { Binding } from '../load/application.js';
import type { Classes } from './classes.js';

/** One thing that a container can resolve. */
export interface Offer {
  readonly type: Class | undefined;
  /** The object itself, if it exists already. */
  readonly object?: object | undefined;
  /** Every token on the way to it. */
  readonly tokens: readonly unknown[];
  readonly home?: Scope | undefined;
}

export interface WovenContainer {
  /** Such as `container app`. */
  readonly name: string;
  readonly deployments: readonly Deployment[];
  readonly offers: readonly Offer[];
  /** Weaves an object as resolving it would, and returns the names of its tokens. */
  deliver(object: object, offer: Offer): string[];
}

export interface Containers {
  readonly woven: readonly WovenContainer[];
  /** The names of those that have aspects registered, and that nothing weaves. */
  readonly forgotten: readonly string[];
  /** The tokens that an object was resolved under, if it was. */
  tokensOf(object: object): readonly string[] | undefined;
}

const FACTORY_PATIENCE_MS = 10_000;

export async function surveyContainers(
  bindings: readonly Binding[],
  classes: Classes,
  notes: string[],
): Promise<Containers> {
  const names = new Map<Container, string>();
  for (const { name, value } of bindings) {
    const held: unknown = Reflect.getOwnPropertyDescriptor(value, 'target')?.value;
    // The handle of weaveContainer() stands for its container, if that has no name of its own.
    const label = name === 'container' ? name : `container ${name}`;
    if (isContainer(value)) names.set(value, label);
    else if (isContainer(held) && held !== (root as unknown) && !names.has(held)) names.set(held, label);
  }
  if (isContainer(root) && !names.has(root)) names.set(root, 'container');

  const containers = [...names.keys()].filter((container) => scopeOf(container).isWoven);
  const woven: WovenContainer[] = [];
  for (const container of containers) {
    const name = names.get(container)!;
    const note = (what: string, error: unknown): number =>
      notes.push(`${what} in the ${name} is left out: ${messageOf(error).split('\n')[0]}`);
    const scope = scopeOf(container);
    try {
      currentScope(container, container);
    } catch (error) {
      note('An aspect that cannot be built', error);
    }
    const offers = [...(await registered(container, classes, note)), ...unregistered(container, containers)];
    woven.push({
      name,
      deployments: scope.refit().deployments,
      offers: offers.filter(({ home }) => !home || home === scope || !home.isWoven),
      deliver(object, { tokens, home = scope }) {
        for (const token of tokens)
          deliver(object, Object.assign(new Step(container, scope, token, undefined), { home }));
        return tokens.flatMap((token) => nameOfToken(token) ?? []);
      },
    });
  }
  const isForgotten = (container: Container): boolean =>
    container._registry.getAll(ASPECT).length > 0 &&
    !containers.some((other) => scopeOf(other).isWithin(scopeOf(container))) &&
    !scopeOf(container).hasResolved;
  return {
    woven,
    forgotten: [...names].filter(([container]) => isForgotten(container)).map(([, name]) => name),
    tokensOf(object) {
      const placement = placements.get(object);
      return placement instanceof Placement ? placement.tokens : undefined;
    },
  };
}

function isContainer(value: unknown): value is Container {
  return isObject(value) && Object.hasOwn(value, '_registry') && 'resolveRegistration' in value;
}

/** A child's registrations of a token hide its parent's. */
function registrationsOf(container: Container): Map<unknown, Registration[]> {
  const own = (container._registry as unknown as Map<unknown, Registration[]>).entries();
  const inherited = container.parent ? registrationsOf(container.parent) : [];
  return new Map([...inherited, ...[...own].filter(([token, all]) => token !== ASPECT && all.length > 0)]);
}

async function registered(
  container: Container,
  classes: Classes,
  note: (what: string, error: unknown) => void,
): Promise<Offer[]> {
  const follow = async (registration: Registration, tokens: readonly unknown[]): Promise<Offer[]> => {
    const { useClass, useValue, useToken, useFactory } = registration.provider;
    const [token] = tokens;
    const home =
      sharingOf(registration) === 'shared' ? scopeOf(registrarOf(container, token, registration)) : undefined;
    const existing = (object: unknown): Offer[] =>
      typeof object !== 'object' || object === null || types.isProxy(object)
        ? []
        : [{ type: classesOf(object)[0], object, tokens, home }];
    const toBuild = (given: unknown): Offer[] => classIn(given).map((type) => ({ type, tokens, home }));

    if (useToken !== undefined) {
      const next = container.getRegistration(useToken);
      if (tokens.includes(useToken)) return [];
      const onward = [useToken, ...tokens];
      return next ? follow(next, onward) : classIn(useToken).map((type) => ({ type, tokens: onward, home }));
    }
    if (!useFactory) return useClass === undefined ? existing(useValue) : toBuild(useClass);
    // Only a call can tell what a factory gives, unless its token is a class that has no subclass.
    if (typeof token === 'function' && !classes.isBase(unwrapClass(token as Class))) return toBuild(token);
    if (!made.has(registration)) {
      const attempt = withinPatience(() => useFactory(container)).catch((error: unknown) =>
        note(`What the factory of ${JSON.stringify(nameOfToken(token) ?? '')} gives`, error),
      );
      made.set(registration, await attempt);
    }
    return existing(made.get(registration));
  };

  const made = new Map<Registration, unknown>();
  const offers: Offer[] = [];
  for (const [token, all] of registrationsOf(container)) {
    for (const registration of all) offers.push(...(await follow(registration, [token])));
  }
  return offers;
}

function withinPatience(make: () => unknown): Promise<unknown> {
  return new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error(`It took over ${FACTORY_PATIENCE_MS / 1000} seconds.`)), FACTORY_PATIENCE_MS);
    Promise.resolve(make()).then(resolve, reject);
  });
}

/** A container builds any class that it is asked for: those that are `@injectable()`, and those it has built before. */
function unregistered(container: Container, known: readonly Container[]): Offer[] {
  const scope = scopeOf(container);
  const { typeInfo } = createRequire(import.meta.url)('tsyringe/dist/cjs/dependency-container.js') as {
    typeInfo: Map<Class, readonly unknown[]>;
  };
  const injectable = [...typeInfo].flat(2).flatMap(classIn);
  const others = known.map((other) => scopeOf(other).refit()).filter((outfit) => outfit !== scope.refit());
  const resolved = scope
    .nearestTerm!.anchor.plans.list()
    .filter(({ count, outfit }) => count > 0 && !others.includes(outfit))
    .flatMap(({ view }) => (view.type && view.type !== Object ? view.type : []));
  const isRegistered = (type: Class): boolean =>
    [type, (type.prototype as object).constructor].some((token) => container.isRegistered(token, true));
  return [...new Set([...injectable, ...resolved])]
    .filter((type) => !isRegistered(type))
    .map((type) => ({ type, tokens: [type] }));
}

/** The class that a token, a `delay()` or the note of an `@inject` names. */
function classIn(given: unknown): Class[] {
  if (typeof given === 'function') return given === Object || !given.prototype ? [] : [unwrapClass(given as Class)];
  if (!isObject(given)) return [];
  const { token, wrap } = given as { token?: unknown; wrap?: () => unknown };
  return classIn(wrap ? wrap() : token);
}
