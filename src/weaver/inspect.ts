/** What is woven, where, and with which gaps. Nothing here changes anything, or hands out the weaver's own state. */

import { parentsOf } from '../advice/lineage.js';
import type { Deployment } from './core/deployment.js';
import type { MemberInfo } from './core/member-info.js';
import { readOwn } from './core/properties.js';
import { shadowOf } from './core/shadow.js';
import { followersOf, targetOf, targetsFor, targetsOf, WeaveTarget, type Cell } from './core/target.js';
import { nearMisses, type NearMisses } from './diagnostics/no-match.js';
import { stateOf, type Weaver } from './weaver.js';
import type { ResolvedAspect } from '../advice/aspect.js';
import type { Class } from '../pointcut/member.js';

export { summaryOf, type Deployment } from './core/deployment.js';
export { contextOf, MemberInfo, nameOfKey, type Context } from './core/member-info.js';
export { markOf } from './core/marks.js';
export { keysOf, readOwn } from './core/properties.js';
export { reasonFor } from './diagnostics/gap-messages.js';
export { findGaps, selects, type Gap } from './diagnostics/gaps.js';
export { cellStates, constructionState, fieldStates, functionLike, membersOf } from './diagnostics/members.js';
export { reassignedStates, selectionOf, stateOfMember, type MemberState } from './diagnostics/members.js';
export { declarationsOf } from './source/declarations.js';
export { writtenMembersOf } from './source/written.js';
export { FIELD_DEFINER, givesData, SOME_FUNCTION, VALUE_CARRIER } from './source/field-values.js';
export { factsOf, isTransformActive, nameOf, USE_TRANSFORM } from './source/facts.js';
export type { DeclaredFunction, DeclaredMember, PrivateState } from './source/facts.js';

/** A class's prototype or static side, an object or a module that the weaver knows. */
export interface TargetInfo {
  readonly object: object;
  readonly role: WeaveTarget['role'];
  readonly type: Class | undefined;
  readonly module: string | undefined;
  readonly isDeep: boolean;
  readonly isWoven: boolean;
  readonly cells: ReadonlyMap<PropertyKey, Readonly<Cell>> | undefined;
  /** Given to it, or to the weavers that it is enrolled in. */
  givenDeployments(): readonly Deployment[];
}

export const inspectTarget: (object: object) => TargetInfo | undefined = targetOf;

/** Whether it was given to `weave`, `@Weave` or a weaver, as opposed to being reached through its class or ancestor. */
export function isGiven(object: object): boolean {
  const { deployments = [], sources = [] } = targetOf(object) ?? {};
  return deployments.length + sources.length > 0;
}

/** The deployments given to an object, or to what it inherits from. */
export function deploymentsFor(object: object): Deployment[] {
  return targetsOf([object, ...parentsOf(object)]).flatMap((target) => target.givenDeployments());
}

export function inspectWeaver(given: Weaver): {
  readonly deployments: readonly Deployment[];
  readonly targets: readonly TargetInfo[];
} {
  return stateOf(given);
}

/** The woven objects and subclasses that inherit from a prototype. */
export function descendantsOf(prototype: object): object[] {
  return followersOf(prototype)
    .list()
    .flatMap((each) => (each instanceof WeaveTarget ? each.object : []));
}

/** The member that a wrapper was made for, and whether by `@Advise` or `advise`. */
export function wrapperInfo(
  fn: unknown,
): { readonly member: MemberInfo; readonly isDirect: boolean; readonly original: unknown } | undefined {
  const shadow = shadowOf(fn);
  return shadow && { member: shadow.member, isDirect: shadow.place === 'direct', original: shadow.unwrapped.original };
}

/** Whether a property is one that no weaving can change. */
export function isLocked(object: object, key: PropertyKey): boolean {
  const own = readOwn(object, key);
  return own ? !own.cell && !own.descriptor.configurable && !own.descriptor.writable : !Object.isExtensible(object);
}

export function nearMissesIn(target: object, aspect: ResolvedAspect): NearMisses {
  return nearMisses(aspect, targetsFor(target));
}
