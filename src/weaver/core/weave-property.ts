/** Brings one property into line with the layers that apply to it. */

import type { Chain } from '../../advice/chain/chain.js';
import { apply, type AnyFunction } from '../../intrinsics.js';
import { arrange, Rank, sameLinks, type Link } from '../../advice/chain/interceptor.js';
import { HeddleError } from '../../errors.js';
import type { Change } from './transaction.js';
import { Description, type Context } from './member-info.js';
import { attachDirect } from '../features/direct.js';
import type { Holder } from './target.js';
import { selectFrom, type Layer } from './deployment.js';
import { USE_TRANSFORM } from '../../pointcut/needs.js';
import { checkTiming, planChain } from './plan-chain.js';
import { coreOf, inheritedProperty, isClass, isPrivate, propertyOf, readOwn, slotsOf } from './properties.js';
import type { Descriptor, Part, Property } from './properties.js';
import { previousReader, Site, siteOf, type Core } from './shadow.js';

/** One refresh of one holder. */
export interface Pass {
  readonly holder: Holder;
  readonly change: Change;
  readonly context: Context;
  readonly ownLayers: readonly Layer[];
  readonly inheritedLayers: readonly Layer[];
  readonly withFields: boolean;
  readonly resync: () => void;
}

interface Plan {
  readonly part: Part;
  readonly member: Description;
  readonly core: Core;
  readonly links: readonly Link[];
  /** Whether the holder has advice of its own here. */
  readonly isSelected: boolean;
  /** Whether the method that it inherits runs that very advice, so that a frozen subclass can do without a wrapper. */
  readonly isCovered: boolean;
  /** Whether it should have a wrapper, if only to give join points the right `typeName`. */
  readonly isWanted: boolean;
  readonly displaced: readonly Site[];
}

const NO_SITES: readonly Site[] = [];
const coveringBodies = new WeakMap<Site, AnyFunction>();

export function weaveProperty(pass: Pass, key: PropertyKey): void {
  const { holder, change } = pass;
  const before = holder.sites.get(key) ?? NO_SITES;
  if (before.length === 0 && weavePlainMethod(pass, key)) return;
  const property = propertyOf(holder, key, pass.withFields);
  if (!property && before.length === 0) return;

  const displaced = before.filter((site) => !property?.parts.some((part) => part.site === site));
  const kept = displaced.filter((site) => updateDisplaced(pass, key, site, before));
  if (property) kept.push(...updatePlaced(pass, key, property, kept));
  if (before.length === 0 && kept.length === 0) return;

  if (kept.length > 0) holder.sites.set(key, kept);
  else holder.sites.delete(key);
  change.onUndo(() => (before.length > 0 ? holder.sites.set(key, before) : holder.sites.delete(key)));
}

/** A short cut for nearly all the work at start-up: a class's own method, not woven yet. Returns whether it was that. */
function weavePlainMethod({ holder, change, context, ownLayers, resync }: Pass, key: PropertyKey): boolean {
  const { object, sites } = holder;
  if (!holder.isClass || holder.cells || !change.isWeaving) return false;
  const descriptor = Reflect.getOwnPropertyDescriptor(object, key);
  const original = descriptor?.value as AnyFunction | undefined;
  if (typeof original !== 'function' || !descriptor!.configurable || siteOf(original) || isClass(original))
    return false;

  const member = new Description(context, key, 'method', original, object);
  const selected = selectFrom(ownLayers, member, change);
  if (selected.length === 0) return true;
  const selection = { member, links: arrange(selected) };
  checkTiming(selection);
  const core = coreOf(original, key, undefined);
  const site = new Site('own', original, member, core, undefined, resync);
  const value = site.run(planChain(selection, original), original, core, change);
  if (!change.define(object, key, { value }, descriptor)) return false;
  sites.set(key, [site]);
  change.onUndo(() => sites.delete(key));
  return true;
}

function updatePlaced(pass: Pass, key: PropertyKey, property: Property, displaced: readonly Site[]): Site[] {
  const { change } = pass;
  const plans = property.parts.map((part) => plan(pass, key, property, part, displaced));
  const wasWoven = plans.some(({ part }) => part.site);
  // Unweaving can leave it to this holder to introduce a member that it has been inheriting.
  const mayAdd = change.isWeaving || pass.holder.introduced?.has(key) === true;
  const mayWrap = (candidate: Plan): boolean => candidate.isWanted && (mayAdd || candidate.part.site !== undefined);
  const isWanted = plans.some(mayWrap);
  if (!isWanted && !wasWoven) return [];

  const functions: Descriptor = {};
  const sites: Site[] = [];
  for (const each of plans) {
    const { part } = each;
    // A shadow or a field is known for one by its wrappers, so there every part has one.
    if (property.place === 'own' ? mayWrap(each) : isWanted) {
      const site =
        part.site ?? new Site(property.place, part.original, each.member, each.core, property.field, pass.resync);
      functions[part.slot] = run(pass, key, site, each, property);
      sites.push(site);
    } else {
      part.site?.retire(change);
      functions[part.slot] = part.original;
    }
  }

  // Where the property can no longer be changed, the wrappers that it has still follow their sites.
  const isInPlace = (site: Site): boolean => plans.some(({ part }) => part.site === site);
  if (write(pass, key, property, functions, isWanted) || sites.every(isInPlace)) return sites;
  if (!plans.some(({ isSelected, isCovered }) => isSelected && !isCovered)) return [];
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `${plans[0]!.member.signature} is selected, but cannot be changed: its object is frozen, sealed or read-only. ` +
      `Weave it before it is frozen, or leave it out of the pointcut. For a frozen class: ${USE_TRANSFORM}.`,
  );
}

function plan(pass: Pass, key: PropertyKey, property: Property, part: Part, others: readonly Site[]): Plan {
  const { holder, change, context } = pass;
  const isInherited = property.place === 'inherited';
  const { owner, field, cell } = property;
  attachDirect(part.original, holder.type);
  const core = field
    ? { body: part.original, declared: undefined, links: [] }
    : coreOf(part.original, key, isInherited ? owner : undefined);
  const declaredIn = (isInherited && siteOf(part.original)?.member.owner) || owner;
  const member = new Description(context, key, part.kind, core.declared, declaredIn, isPrivate(key, cell));
  const selected = selectFrom(isInherited ? pass.inheritedLayers : pass.ownLayers, member, change);
  const displaced = others.length > 0 ? others.filter((site) => site.member.kind === part.kind) : NO_SITES;
  const carried = displaced.length > 0 ? [...core.links, ...displaced.flatMap((site) => site.core.links)] : core.links;
  const arranged = arrange(carried.length > 0 ? [...selected, ...carried] : selected);
  const links = holder.role === 'object' ? arranged.map((link) => boundTo(holder.object, link)) : arranged;

  // A view need not repeat what its class already does.
  const isRepeat =
    holder.role === 'view' &&
    sameLinks(links, core.links) &&
    !selected.some(({ position }) => position.rank === Rank.container);
  const isSelected = selected.length > 0 && !isRepeat;
  const isRenamed =
    isInherited &&
    holder.role !== 'object' &&
    core.links.length > 0 &&
    pass.ownLayers.length + holder.sources.length > 0 &&
    siteOf(part.original)!.member.type !== holder.type;
  const isCovered = isInherited && holder.isClass && selected.every((link) => core.links.includes(link));
  return { part, member, core, links, isSelected, isCovered, isWanted: isSelected || isRenamed, displaced };
}

/** A container finds a request's aspect by the object, and an object's own function may be called with any `this`. */
function boundTo(object: object, link: Link): Link {
  const { instanceOf, position } = link;
  return instanceOf && position.rank === Rank.container ? { ...link, instanceOf: () => instanceOf(object) } : link;
}

function run(
  pass: Pass,
  key: PropertyKey,
  site: Site,
  { part, member, core, links, displaced }: Plan,
  property: Property,
): AnyFunction {
  const { holder, change } = pass;
  if (change.isWeaving) checkTiming({ member, links });
  if (!site.chain && property.place === 'own') site.covers = displaced;
  const getter = part.kind === 'set' ? property.parts.find(({ kind }) => kind === 'get') : undefined;
  const chain = planChain({ member, links }, site.covers.length > 0 ? coveringBody(site) : core.body, {
    inherited: property.place === 'inherited' && part.slot === 'value' ? watchParent(holder, key) : undefined,
    readPrevious: part.kind === 'set' ? previousReader(getter?.original) : undefined,
  });
  return site.run(chain, part.original, core, change);
}

/** Keeps a site up to date though someone has replaced its wrapper, since they may well still call it. */
function updateDisplaced(pass: Pass, key: PropertyKey, site: Site, all: readonly Site[]): boolean {
  const { holder, change } = pass;
  const { kind } = site.member;
  const slot = kind === 'get' || kind === 'set' ? kind : 'value';
  const own = {
    place: 'own',
    owner: holder.object,
    enumerable: false,
    writable: true,
    field: undefined,
    cell: undefined,
  } as const;
  const property: Property | undefined =
    site.place === 'inherited'
      ? inheritedProperty(holder, key)
      : { ...own, parts: [{ slot, kind, original: site.original, site }] };
  const part = site.field ? undefined : property?.parts.find((candidate) => candidate.kind === kind);
  const planned = part && plan(pass, key, property!, part, site.covers);
  if (planned?.isWanted) {
    run(pass, key, site, planned, property!);
    return true;
  }
  site.retire(change);
  // A shadow of a member that is gone has nothing left to call.
  const descriptor = readOwn(holder.object, key)?.descriptor;
  const isShadow = descriptor && slotsOf(descriptor).some((each) => all.includes(siteOf(descriptor[each])!));
  if (site.place === 'inherited' && !part && isShadow) change.define(holder.object, key, undefined);
  return false;
}

function write(
  { holder, change }: Pass,
  key: PropertyKey,
  property: Property,
  functions: Descriptor,
  isWoven: boolean,
): boolean {
  const { place, enumerable, writable, field, cell } = property;
  if (cell) {
    change.assign(cell, 'wrapper', isWoven ? (functions.value as AnyFunction) : undefined);
    return true;
  }
  if (place === 'own') return change.define(holder.object, key, functions as PropertyDescriptor);
  const accessors = { get: undefined, set: undefined, ...functions } as PropertyDescriptor;
  if (field) return change.define(holder.object, key, isWoven ? accessors : field.data);
  if (!isWoven) return change.define(holder.object, key, undefined);
  // On an object or a class, an enumerable shadow would show in Object.keys.
  const flags = {
    configurable: true,
    enumerable: enumerable && (holder.role === 'prototype' || holder.role === 'view'),
  };
  return change.define(holder.object, key, {
    ...flags,
    ...('value' in functions ? { value: functions.value, writable } : accessors),
  });
}

function watchParent({ object }: Holder, key: PropertyKey): Chain['inherited'] {
  const parent = Reflect.getPrototypeOf(object) as Record<PropertyKey, unknown>;
  return { parent, key, seen: parent[key] };
}

function coveringBody(site: Site): AnyFunction {
  let body = coveringBodies.get(site);
  if (!body) {
    body = site.covers.reduce(
      (inner, covered): AnyFunction =>
        function (...args) {
          return covered.cover(this, () => apply(inner, this, args));
        },
      site.core.body,
    );
    coveringBodies.set(site, body);
  }
  return body;
}
