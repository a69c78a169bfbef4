/**
 * The one analysis of gaps. A gap is a member that an advice selects, and whose calls may go without it. The weaver,
 * the containers, `heddle/testing` and the command all ask here, and decide for themselves what to do about one.
 */

import { Rank, runsOn, type AdviceUse, type Interceptor } from '../../advice/chain/interceptor.js';
import { lineageOf } from '../../advice/lineage.js';
import { sourceOf } from '../../intrinsics.js';
import type { MemberInfo } from '../core/member-info.js';
import { targetOf } from '../core/target.js';
import { factsOf, USE_TRANSFORM } from '../source/facts.js';
import { sourceTokens } from '../source/tokens.js';
import type { MemberState } from './members.js';

export const USE_DEEP = 'Weave the class with { deep: true }';

/** Each cause, with what a user has to know and do. */
const REASONS = {
  construction: () => `Construction needs deep. ${USE_DEEP} and use its stand-in, or narrow the pointcut.`,
  selfConstruction: (name) =>
    `new ${name}() within that class goes past the stand-in that deep needs. Write new this() in a static method, or build it outside the class.`,
  field: () => `A field exists only on instances. ${USE_DEEP}, weave the object, or make it a method.`,
  subclassField: (name) =>
    `A subclass's fields are set after deep has done its work. Make it a method, or give ${name} @Weave({ deep: true }) of its own.`,
  earlierObjects: () =>
    'Objects of that class have been built already, and cannot all be reached. Apply the aspect before the first is built, or weave each object.',
  private: () => `A private method needs the source transform. ${USE_TRANSFORM}, with its file in weave.include.`,
  privateOfOneObject: () =>
    'A private method can be woven only for its whole class. Give the aspect to that class or to the weaver.',
  privateState: () => 'A private field or accessor cannot be woven. Select the methods that use it instead.',
  containerStatic: (name) =>
    `A container does not reach statics. Give ${name} @Weave with the aspect, or add && !static(*) to the pointcut.`,
  replaced: () =>
    'Another function was put in its place after it was woven. Weave it last: make @Weave the topmost decorator.',
  addedLater: (name) => `It was added after ${name} was woven. Weave it later, or narrow the pointcut.`,
  unwovenSubclass: (name) =>
    `${name} is not woven as its ancestor is. Give it @Weave(), or the ancestor { deep: true }.`,
  subclassStatic: (name) =>
    `deep weaves ${name} only at its first construction, and a static may be called before. Give it @Weave().`,
  bypassedStandIn: (name) => `${name} extends the class and not its stand-in. Extend the target that weave() returns.`,
} satisfies Record<string, (typeName: string) => string>;

export type GapCause = keyof typeof REASONS;

export interface Gap<Use extends AdviceUse = Interceptor> {
  readonly member: MemberInfo;
  readonly use: Use;
  readonly cause: GapCause;
}

export function reasonFor({ cause, member }: Gap<AdviceUse>): string {
  return REASONS[cause](member.typeName);
}

/** `members` are those of one class or object. `uses` are meant for it. A use with a `flow` selects where that starts. */
export function findGaps<Use extends AdviceUse & Partial<Interceptor>>(
  members: readonly MemberState[],
  uses: readonly Use[],
): Gap<Use>[] {
  return members.flatMap((state) =>
    uses
      .filter((use) => state.place !== 'pending' && selects(use, state.member) && !isRunning(state, use))
      .filter((use) => !backsAdvisedAccessor(state, use, members))
      .map((use) => ({ member: state.member, use, cause: causeOf(state, use) })),
  );
}

export function selects({ advice, flow }: AdviceUse & Partial<Interceptor>, member: MemberInfo): boolean {
  return ((flow ?? advice).matcher?.select(member) ?? false) !== false;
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

function causeOf({ member, place }: MemberState, { position }: Partial<Interceptor>): GapCause {
  const { type, kind, isStatic } = member;
  const isUnderDeep = type !== undefined && lineageOf(type).some((each) => targetOf(each)?.isDeep);
  if (member.visibility === 'private') {
    return kind !== 'method' ? 'privateState' : factsOf(type)?.module === undefined ? 'private' : 'privateOfOneObject';
  }
  if (place === 'bypassed') return 'selfConstruction';
  if (place === 'forgotten') return 'earlierObjects';
  if (place === 'replaced') return 'replaced';
  if (kind === 'new') return 'construction';
  if (isStatic && position?.rank === Rank.container) return 'containerStatic';
  if (place === 'field') return isUnderDeep ? 'subclassField' : 'field';
  if (!type || type === Object || targetOf(type)?.sources.length) return 'addedLater';
  return !isUnderDeep ? 'unwovenSubclass' : isStatic ? 'subclassStatic' : 'bypassedStandIn';
}
