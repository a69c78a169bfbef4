import { lineageOf } from '../../advice/class-notes.js';
import type { MemberIntroduction } from '../../advice/introduction.js';
import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { nameOfKey } from '../core/member-info.js';
import { parentsOf } from '../core/target.js';
import type { IntroductionAdvisor } from '../core/deployment.js';
import { readOwn, slotsOf } from '../core/properties.js';
import { shadowOf } from '../core/shadow.js';
import { nameOf } from '../source/facts.js';
import type { Pass } from '../core/weave-property.js';

/** Adds the members that the holder's deployments introduce, and removes those that they no longer do. */
export function weaveIntroductions(pass: Pass): void {
  const { holder, transaction, inheritedDeployments } = pass;
  const advisors = inheritedDeployments.flatMap((deployment) => deployment.introductions);
  if (holder.role === 'static' || !holder.type || (advisors.length === 0 && !holder.introduced)) return;

  const matching = introductionsFor(holder.type, advisors);
  for (const candidate of matching) {
    candidate.hasMatched = true;
    candidate.matchRecord?.match(transaction);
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
  transaction.assign(holder, 'introduced', introduced.size > 0 ? introduced : undefined);
}

/** Those of the advisors whose type pattern matches the class. */
export function introductionsFor(
  type: Class | undefined,
  advisors: readonly IntroductionAdvisor[],
): IntroductionAdvisor[] {
  const lineage = type ? lineageOf(type).map((each) => ({ type: each, name: nameOf(each), hasMember: true })) : [];
  return advisors.filter(({ introduction }) => introduction.selects({ lineage }));
}

function add({ holder, transaction, context }: Pass, key: PropertyKey, introduction: MemberIntroduction): boolean {
  const isShadow = holder.shadows.get(key)?.every(({ place }) => place === 'inherited');
  const clashes = [...(isShadow ? [] : [holder.object]), ...parentsOf(holder.object)].some((owner) =>
    Object.hasOwn(owner, key),
  );
  if (!clashes && transaction.define(holder.object, key, introduction.members.get(key))) return true;
  if (!transaction.isWeaving) return false;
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

function withdraw({ holder, transaction }: Pass, key: PropertyKey, introduction: MemberIntroduction): void {
  const descriptor = readOwn(holder.object, key)?.descriptor ?? {};
  const given = introduction.members.get(key) as typeof descriptor;
  const isStillOurs = slotsOf(descriptor).some(
    (slot) =>
      (shadowOf(descriptor[slot])?.original ?? descriptor[slot]) === given[slot] || descriptor[slot] === given[slot],
  );
  if (!isStillOurs || !transaction.define(holder.object, key, undefined)) return;
  const shadows = holder.shadows.get(key);
  if (!shadows) return;
  for (const shadow of shadows) shadow.retire(transaction);
  holder.shadows.delete(key);
  transaction.onUndo(() => holder.shadows.set(key, shadows));
}
