import { lineageOf, parentsOf } from '../../advice/lineage.js';
import type { MemberIntroduction } from '../../advice/introduction.js';
import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { nameOfKey } from '../core/member-info.js';
import type { IntroductionAdvisor } from '../core/deployment.js';
import { readOwn, slotsOf } from '../core/properties.js';
import { shadowOf } from '../core/shadow.js';
import { setShadows } from '../core/weave-property.js';
import { nameOf } from '../source/facts.js';
import type { Refresh } from '../core/plan-member.js';

/** Adds the members that the target's deployments introduce, and removes those that they no longer do. */
export function weaveIntroductions(refresh: Refresh): void {
  const { target, transaction, inheritedDeployments, container } = refresh;
  const deployments = container?.extendsObjects
    ? [...inheritedDeployments, ...container.deployments]
    : inheritedDeployments;
  const advisors = deployments.flatMap((deployment) => deployment.introductions);
  if (target.role === 'static' || !target.type || (advisors.length === 0 && !target.introduced)) return;

  const matching = introductionsFor(target.type, advisors);
  for (const advisor of matching) {
    advisor.hasMatched = true;
    advisor.matchRecord?.match(transaction);
  }
  // One that an ancestor has already is simply inherited.
  const above = target.ancestors().flatMap(({ introduced }) => [...(introduced?.values() ?? [])]);
  const wanted = new Set(matching.map(({ introduction }) => introduction).filter((one) => !above.includes(one)));

  const introduced = new Map(target.introduced);
  for (const [key, introduction] of introduced) {
    if (wanted.has(introduction)) continue;
    introduced.delete(key);
    withdraw(refresh, key, introduction);
  }
  for (const introduction of wanted) {
    for (const key of introduction.members.keys()) {
      if (introduced.get(key) !== introduction && add(refresh, key, introduction)) introduced.set(key, introduction);
    }
  }
  transaction.assign(target, 'introduced', introduced.size > 0 ? introduced : undefined);
}

/** Those of the advisors whose type pattern matches the class. */
export function introductionsFor(
  type: Class | undefined,
  advisors: readonly IntroductionAdvisor[],
): IntroductionAdvisor[] {
  const lineage = type ? lineageOf(type).map((each) => ({ type: each, name: nameOf(each), hasMember: true })) : [];
  return advisors.filter(({ introduction }) => introduction.selects({ lineage }));
}

function add({ target, transaction, context }: Refresh, key: PropertyKey, introduction: MemberIntroduction): boolean {
  const isShadow = target.shadows.get(key)?.every(({ place }) => place === 'inherited');
  const clashes = [...(isShadow ? [] : [target.object]), ...parentsOf(target.object)].some((owner) =>
    Object.hasOwn(owner, key),
  );
  if (!clashes && transaction.define(target.object, key, introduction.members.get(key))) return true;
  if (!transaction.isWeaving) return false;
  const signature = `${context.typeName}.${nameOfKey(key)}`;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    clashes
      ? `${introduction.name} clashes with ${signature}, which already exists. Rename one, or replace it with around advice.`
      : `${signature} cannot be introduced: the target is frozen or sealed. Weave it before that.`,
  );
}

function withdraw({ target, transaction }: Refresh, key: PropertyKey, introduction: MemberIntroduction): void {
  const descriptor = readOwn(target.object, key)?.descriptor ?? {};
  const given = introduction.members.get(key) as typeof descriptor;
  const isStillOurs = slotsOf(descriptor).some(
    (slot) =>
      (shadowOf(descriptor[slot])?.unwrapped.original ?? descriptor[slot]) === given[slot] ||
      descriptor[slot] === given[slot],
  );
  if (!isStillOurs || !transaction.define(target.object, key, undefined)) return;
  for (const shadow of target.shadows.get(key) ?? []) shadow.retire(transaction);
  setShadows(target, key, [], transaction);
}
