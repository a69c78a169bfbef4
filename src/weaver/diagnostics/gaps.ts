/**
 * The one analysis of gaps. A gap is a member that an advice selects, and whose calls may go without it. The weaver,
 * the containers, `heddle/testing` and the command all ask here, and decide for themselves what to do about one.
 */

import { Rank, runsOn, type AdviceUse, type Interceptor } from '../../advice/chain/interceptor.js';
import { lineageOf } from '../../advice/lineage.js';
import { sourceOf } from '../../intrinsics.js';
import type { MemberInfo } from '../core/member-info.js';
import { targetOf } from '../core/target.js';
import { factsOf } from '../source/facts.js';
import { sourceTokens } from '../source/tokens.js';
import type { Bypass, MemberState } from './members.js';

export type GapCause =
  | 'construction'
  | Bypass
  | 'abstract'
  | 'constructorCall'
  | 'field'
  | 'subclassField'
  | 'private'
  | 'privateOfOneObject'
  | 'privateState'
  | 'containerStatic'
  | 'addedLater'
  | 'unwovenSubclass'
  | 'subclassStatic'
  | 'bypassedReplacement';

export interface Gap<Use extends AdviceUse = Interceptor> {
  readonly member: MemberInfo;
  readonly use: Use;
  readonly cause: GapCause;
}

/** `members` are those of one class or object. `uses` are meant for it. A use with a `flow` selects where that starts. */
export function findGaps<Use extends AdviceUse & Partial<Interceptor>>(
  members: readonly MemberState[],
  uses: readonly Use[],
): Gap<Use>[] {
  return members.flatMap((state) =>
    uses
      .filter((use) => selects(use, state.member) || selects(use, state.member.asImplementation))
      .filter((use) => state.bypass !== undefined || (state.place !== 'pending' && !isRunning(state, use)))
      .filter((use) => !backsAdvisedAccessor(state, use, members))
      .map((use) => ({ member: state.member, use, cause: causeOf(state, use) })),
  );
}

export function selects({ advice, flow }: AdviceUse & Partial<Interceptor>, member: MemberInfo | undefined): boolean {
  return member !== undefined && ((flow ?? advice).matcher?.select(member) ?? false) !== false;
}

function isRunning({ interceptors, flows }: MemberState, use: AdviceUse & Partial<Interceptor>): boolean {
  return use.flow ? flows.includes(use.flow) : runsOn(interceptors, use);
}

/** `set(*)` on a class of accessors means those, not the fields in which they keep their values. */
function backsAdvisedAccessor(
  { member, place }: MemberState,
  use: AdviceUse,
  members: readonly MemberState[],
): boolean {
  if (place === 'property' || member.kind === 'method') return false;
  return members.some(({ member: { kind, declared }, interceptors }) => {
    if ((kind !== 'get' && kind !== 'set') || !declared || !runsOn(interceptors, use)) return false;
    return [...sourceTokens(sourceOf(declared))].some(({ text }) => text === member.name);
  });
}

function causeOf(
  { member, place, bypass, interceptors }: MemberState,
  use: AdviceUse & Partial<Interceptor>,
): GapCause {
  const { type, kind, isStatic } = member;
  const isWovenField = interceptors.length > 0;
  const isUnderDeep = type !== undefined && lineageOf(type).some((each) => targetOf(each)?.isDeep);
  if (member.visibility === 'private') {
    return kind !== 'method' ? 'privateState' : factsOf(type)?.module === undefined ? 'private' : 'privateOfOneObject';
  }
  if (!selects(use, member)) return 'abstract';
  if (bypass && !(bypass === 'usedByConstructor' && place === 'field' && !isWovenField)) return bypass;
  if (kind === 'new') return 'construction';
  if (isStatic && use.position?.rank === Rank.container) return 'containerStatic';
  if (place === 'field') return isUnderDeep ? 'subclassField' : 'field';
  if (!type || type === Object || targetOf(type)?.sources.length) return 'addedLater';
  return !isUnderDeep ? 'unwovenSubclass' : isStatic ? 'subclassStatic' : 'bypassedReplacement';
}
