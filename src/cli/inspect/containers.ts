/** Works out what each woven container would hand out, constructing no class. */

import { types } from 'node:util';
import { classesOf, unwrapClass, visible } from '../../advice/index.js';
import type { Class } from '../../pointcut/index.js';
import type { Deployment } from '../../weaver/inspect.js';
import { inspectContainer, namesOfToken, type ContainerListing, type Provided } from '../../container/index.js';
import { messageOf, showToken } from '../../errors.js';
import { isObject } from '../../intrinsics.js';
import type { Binding } from '../load/application.js';
import type { Classes } from './classes.js';

/** One thing that a container can resolve. */
export interface Offer extends Provided {
  /** The object itself, if it exists already. */
  readonly object?: object | undefined;
}

export interface WovenContainer {
  /** Such as `container app`. */
  readonly name: string;
  readonly deployments: readonly Deployment[];
  readonly offers: readonly Offer[];
  /** Weaves an object as resolving it would. */
  weave(object: object, offer: Offer): void;
}

export interface Containers {
  readonly woven: readonly WovenContainer[];
  /** The names of those that have aspects registered, and that nothing weaves. */
  readonly forgotten: readonly string[];
  /** The aspects that could not run. Ask once the offers have been woven, since their classes have advice too. */
  unbuildable(): Unbuildable[];
  /** Whether one of them builds an aspect class for the classes that name it. */
  builds(type: Class | undefined): boolean;
}

export interface Unbuildable {
  readonly name: string;
  readonly reason: string;
}

type Note = (what: string, error: unknown) => void;

const FACTORY_PATIENCE_MS = 10_000;

export async function surveyContainers(
  listings: readonly ContainerListing[],
  bindings: readonly Binding[],
  classes: Classes,
  notes: string[],
): Promise<Containers> {
  const all: Containers[] = [];
  for (const listing of listings) all.push(await survey(listing, bindings, classes, notes));
  return {
    woven: all.flatMap(({ woven }) => woven),
    forgotten: all.flatMap(({ forgotten }) => forgotten),
    unbuildable: () => all.flatMap((each) => each.unbuildable()),
    builds: (type) => all.some((each) => each.builds(type)),
  };
}

async function survey(
  listing: ContainerListing,
  bindings: readonly Binding[],
  classes: Classes,
  notes: string[],
): Promise<Containers> {
  const { adapter, root } = listing;
  const names = new Map<object, string>(await listing.start?.(bindings.map(({ value }) => value)));
  for (const { name, value } of bindings) {
    const held: unknown = Reflect.getOwnPropertyDescriptor(value, 'target')?.value;
    // The handle of weaveContainer() stands for its container, if that has no name of its own.
    const label = name === 'container' ? name : `container ${name}`;
    const [own, behind] = [value, held].map((each) =>
      isObject(each) && !types.isProxy(each) ? listing.containerFor(each) : undefined,
    );
    if (own) names.set(own, label);
    else if (behind && behind !== root && !names.has(behind)) names.set(behind, label);
  }
  if (root && !names.has(root)) names.set(root, 'container');

  const infoOf = (container: object): ReturnType<typeof inspectContainer> => inspectContainer(adapter, container);
  const containers = [...names.keys()].filter((container) => infoOf(container).isWoven);
  const woven: WovenContainer[] = [];
  for (const container of containers) {
    const [name, info] = [names.get(container)!, infoOf(container)];
    const note: Note = (what, error) =>
      notes.push(`${what} in the ${name} is left out: ${messageOf(error).split('\n')[0]}`);
    try {
      info.buildAspects();
    } catch (error) {
      note('An aspect that cannot be built', error);
    }
    const made = new Map<unknown, unknown>();
    const offers: Offer[] = [];
    for (const provided of listing.providedBy(container)) {
      const { owner } = provided;
      if (owner && owner !== container && infoOf(owner).isWoven) continue;
      offers.push(...(await offersOf(provided, container, classes, made, note)));
    }
    for (const type of info.resolvedClasses(containers)) {
      const isListed = offers.some(({ tokens }) => tokens.includes(visible(type)));
      if (!isListed && !listing.isRegistered(container, visible(type))) offers.push({ type, tokens: [visible(type)] });
    }
    const aspects = info.aspectClasses();
    const weave = (object: object, offer: Offer): void => {
      info.weave(object, offer, offer.object !== undefined);
      // A container-scoped aspect means that requests resolve from children.
      if (offer.owner && aspects.some(({ isScoped }) => isScoped))
        infoOf(listing.createChild(container)).weave(object, offer, true);
    };
    woven.push({ name, deployments: info.deployments, offers, weave });
  }
  const isForgotten = (container: object): boolean =>
    adapter.aspectsOf(container).length > 0 &&
    !containers.some((other) => infoOf(other).isWithin(container)) &&
    !infoOf(container).hasResolved;
  return {
    woven,
    unbuildable: () => containers.flatMap((each) => unbuildableIn(listing, each, names.get(each)!)),
    builds: (type) => containers.some((each) => infoOf(each).namedAspects().has(type)),
    forgotten: [...names].filter(([container]) => isForgotten(container)).map(([, name]) => name),
  };
}

function unbuildableIn(listing: ContainerListing, container: object, label: string): Unbuildable[] {
  const info = inspectContainer(listing.adapter, container);
  const because = ({ name }: { name: string }, fault: string | undefined): Unbuildable[] =>
    fault ? [{ name, reason: `In the ${label}, ${fault}.` }] : [];
  // A request's aspect may need what only the request registers.
  const shared = info.aspectClasses().filter(({ isScoped }) => !isScoped);
  const unplaced = listing.unplacedAspects?.(container) ?? [];
  return [
    ...shared.flatMap(({ aspect }) => because(aspect, listing.faultOf(container, aspect.type!))),
    ...info
      .missingTokens()
      .flatMap(({ advice, token }) => because(advice, `nothing is registered as ${showToken(token)}`)),
    ...unplaced.flatMap((type) => because(type, 'it has no pointcut, and no @Advise names it')),
  ];
}

async function offersOf(
  provided: Provided,
  container: object,
  classes: Classes,
  made: Map<unknown, unknown>,
  note: Note,
): Promise<Offer[]> {
  const { factory, tokens } = provided;
  const [token] = tokens;
  // Only a call can tell what a factory gives, unless its token is a class that has no subclass.
  const isTokenEnough = factory && typeof token === 'function' && !classes.isBase(unwrapClass(token as Class));
  const type = isTokenEnough ? (token as Class) : provided.type;
  if (type) return type === Object || !type.prototype ? [] : [{ ...provided, type: unwrapClass(type) }];
  if (factory && !made.has(factory)) {
    const what = `What the factory of ${JSON.stringify(namesOfToken(token)[0] ?? '')} gives`;
    made.set(factory, await withinPatience(() => factory(container)).catch((error: unknown) => note(what, error)));
  }
  const object = factory ? made.get(factory) : provided.value;
  return typeof object !== 'object' || object === null || types.isProxy(object)
    ? []
    : [{ ...provided, type: classesOf(object)[0], object }];
}

function withinPatience(make: () => unknown): Promise<unknown> {
  return new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error(`It took over ${FACTORY_PATIENCE_MS / 1000} seconds.`)), FACTORY_PATIENCE_MS);
    Promise.resolve(make()).then(resolve, reject);
  });
}
