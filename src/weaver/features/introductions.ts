import { lineageOf } from '../../advice/class-notes.js';
import type { MemberIntroduction } from '../../advice/introduction.js';
import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { nameOfKey } from '../core/member-info.js';
import { parentsOf } from '../core/target.js';
import type { IntroductionCandidate } from '../core/deployment.js';
import { readOwn, slotsOf } from '../core/properties.js';
import { siteOf } from '../core/shadow.js';
import { nameOf } from '../source/facts.js';
import type { Pass } from '../core/weave-property.js';

/** Adds the members that the holder's layers introduce, and removes those that they no longer do. */
export function weaveIntroductions(pass: Pass): void {
  const { holder, change, inheritedLayers } = pass;
  const candidates = inheritedLayers.flatMap((layer) => layer.introductions);
  if (holder.role === 'static' || !holder.type || (candidates.length === 0 && !holder.introduced)) return;

  const matching = introductionsFor(holder.type, candidates);
  for (const candidate of matching) {
    candidate.hasMatched = true;
    candidate.tally?.match(change);
  }
  // One that an ancestor has already is simply inherited.
  const above = holder.ancestors().flatMap(({ introduced }) => [...(introduced?.values() ?? [])]);
  const wanted = new Set(matching.map(({ introduction }) => introduction).filter((one) => !above.includes(one)));

  const introduced = new Map(holder.introduced);
  for (const [key, introduction] of introduced) {
    if (wanted.has(introduction)) continue;
    introduced.delete(key);
    withdraw(pass, key, introduction);
  }
  for (const introduction of wanted) {
    for (const key of introduction.members.keys()) {
      if (introduced.get(key) !== introduction && add(pass, key, introduction)) introduced.set(key, introduction);
    }
  }
  change.assign(holder, 'introduced', introduced.size > 0 ? introduced : undefined);
}

/** Those of the candidates whose type pattern matches the class. */
export function introductionsFor(
  type: Class | undefined,
  candidates: readonly IntroductionCandidate[],
): IntroductionCandidate[] {
  const lineage = type ? lineageOf(type).map((each) => ({ type: each, name: nameOf(each), hasMember: true })) : [];
  return candidates.filter(({ introduction }) => introduction.selects({ lineage }));
}

function add({ holder, change, context }: Pass, key: PropertyKey, introduction: MemberIntroduction): boolean {
  const isShadow = holder.sites.get(key)?.every(({ place }) => place === 'inherited');
  const clashes = [...(isShadow ? [] : [holder.object]), ...parentsOf(holder.object)].some((owner) =>
    Object.hasOwn(owner, key),
  );
  if (!clashes && change.define(holder.object, key, introduction.members.get(key))) return true;
  if (!change.isWeaving) return false;
  const signature = `${context.typeName}.${nameOfKey(key)}`;
  if (clashes) throw clashError(introduction, signature);
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `${signature} cannot be introduced: the target is frozen or sealed. Weave it before that.`,
  );
}

export function clashError({ name }: MemberIntroduction, signature: string): HeddleError {
  return new HeddleError(
    'ERR_UNWEAVABLE',
    `${name} clashes with ${signature}, which already exists. Rename one, or replace it with around advice.`,
  );
}

function withdraw({ holder, change }: Pass, key: PropertyKey, introduction: MemberIntroduction): void {
  const descriptor = readOwn(holder.object, key)?.descriptor ?? {};
  const given = introduction.members.get(key) as typeof descriptor;
  const isStillOurs = slotsOf(descriptor).some(
    (slot) =>
      (siteOf(descriptor[slot])?.original ?? descriptor[slot]) === given[slot] || descriptor[slot] === given[slot],
  );
  if (!isStillOurs || !change.define(holder.object, key, undefined)) return;
  const sites = holder.sites.get(key);
  if (!sites) return;
  for (const site of sites) site.retire(change);
  holder.sites.delete(key);
  change.onUndo(() => holder.sites.set(key, sites));
}
