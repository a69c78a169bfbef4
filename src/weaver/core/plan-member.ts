/** Decides which advice one function of a property gets. It changes nothing. */

import { arrange, runsOn, type Interceptor } from '../../advice/chain/interceptor.js';
import type { AnyFunction } from '../../intrinsics.js';
import { isHeld, passesCallOn, wrapsInherited } from '../source/written.js';
import { selectFrom, type Deployment, type Selection } from './deployment.js';
import type { ContainerAdvice } from './marks.js';
import { MemberInfo, type Context } from './member-info.js';
import { readInherited, unwrap, type Part, type Property } from './properties.js';
import { shadowOf, type Shadow, type Unwrapped } from './shadow.js';
import { targetOf, type WeaveTarget } from './target.js';
import type { WeaveTransaction } from './transaction.js';

/** One refresh of one target. */
export interface Refresh {
  readonly target: WeaveTarget;
  readonly transaction: WeaveTransaction;
  readonly context: Context;
  /** For the members that the target has itself. */
  readonly ownDeployments: readonly Deployment[];
  /** For those that it inherits. What an object inherits has had its class's advice already. */
  readonly inheritedDeployments: readonly Deployment[];
  /** Set for an object that a container has resolved. */
  readonly container: ContainerAdvice | undefined;
  /** For a class that may get advice later: whether its constructor takes a reference to a method. */
  readonly isCaptured: ((key: PropertyKey) => boolean) | undefined;
  /** Refreshes the target again, for a wrapper that finds itself out of date. */
  readonly repeat: () => void;
}

export interface MemberPlan extends Selection {
  readonly part: Part;
  readonly unwrapped: Unwrapped;
  /** Whether some of its advice can run only if this target has a wrapper. */
  readonly isRequired: boolean;
  /** Whether it should have a wrapper, if only for a container or for advice that comes later, or to give join points the right `typeName`. */
  readonly isWanted: boolean;
  /** The target's own shadows for this member, whose wrappers someone has replaced. */
  readonly replaced: readonly Shadow[];
  /** Shadows elsewhere that the function may call, and whose advice would then run twice. */
  readonly overlapped: readonly Shadow[];
}

const NONE: readonly never[] = [];

/** Functions that a constructor has bound to a method's wrapper, and put in that method's place. They have its advice. */
export const boundCopies = new WeakSet<object>();

export function planMember(
  refresh: Refresh,
  key: PropertyKey,
  property: Property,
  part: Part,
  others: readonly Shadow[],
): MemberPlan {
  const { target, transaction, context, container } = refresh;
  const { original, kind } = part;
  const isInherited = property.place === 'inherited';
  const unwrapped = property.field
    ? { original, body: original, declared: undefined, interceptors: NONE }
    : unwrap(original, key, isInherited ? property.owner : undefined);
  const above = isInherited ? shadowOf(original)?.member : undefined;
  const isPrivate = property.cell !== undefined && String(key).startsWith('#');
  const member = new MemberInfo(context, key, kind, unwrapped.declared, above?.owner ?? property.owner, isPrivate);

  const isOwnFunction = !isInherited && target.role === 'object' && kind === 'method' && !property.accessor;
  const selected = isOwnFunction
    ? selectOwnFunction(refresh, member, original)
    : selectFrom(isInherited ? refresh.inheritedDeployments : refresh.ownDeployments, member, transaction);
  const isSelected = selected.length > 0 || (isInherited && container !== undefined && container.undispatched.has(key));
  if (isInherited && container) selected.push(...selectFrom(container.deployments, member, transaction));
  const isRenamed =
    above !== undefined &&
    above.type !== target.type &&
    target.isClass &&
    unwrapped.interceptors.length > 0 &&
    refresh.ownDeployments.length + target.sources.length > 0;
  const isDispatched = target.dispatch?.has(key) ?? false;

  const replaced = others.filter((shadow) => shadow.member.kind === kind);
  const runBy = (shadow: Shadow): readonly Interceptor[] =>
    (shadow.dispatcher && container ? container.chainFor(shadow) : shadow.chain!).interceptors;
  const overlapped = (isSelected || isDispatched ? shadowsCalled(target, key, isInherited, unwrapped) : NONE).filter(
    (shadow) => shadow.member.kind === kind && (isDispatched || runBy(shadow).some((each) => runsOn(selected, each))),
  );
  const interceptors = arrange([
    ...selected,
    ...unwrapped.interceptors,
    ...replaced.flatMap((shadow) => shadow.unwrapped.interceptors),
    ...overlapped.flatMap(runBy),
  ]);
  const runsAll = (inner: readonly Interceptor[]): boolean => selected.every((each) => runsOn(inner, each));
  const isCovered =
    (isInherited && target.isClass && runsAll(unwrapped.interceptors)) ||
    ((replaced.length > 0 || overlapped.some((shadow) => runsAll(runBy(shadow)))) && passesCallOn(original));
  return {
    part,
    member: isSelected || isRenamed ? member : (above ?? member),
    interceptors: container ? interceptors.map((each) => boundTo(target.object, each)) : interceptors,
    unwrapped,
    isRequired: isSelected && !isCovered,
    isWanted:
      isSelected ||
      isRenamed ||
      isDispatched ||
      (kind === 'method' && refresh.isCaptured !== undefined && (!!property.accessor || refresh.isCaptured(key))),
    replaced,
    overlapped,
  };
}

/** What was given to the object itself takes every function for a method. Its class and its container do not. */
function selectOwnFunction(
  { inheritedDeployments: given, ownDeployments, transaction }: Refresh,
  member: MemberInfo,
  fn: AnyFunction,
): Interceptor[] {
  const selected = selectFrom(given, member, transaction);
  const others = ownDeployments.filter((each) => !given.includes(each));
  if (others.length === 0 || (selected.length === 0 && boundCopies.has(fn))) return selected;
  return [
    ...selected,
    ...selectFrom(others, member.copy(isHeld(member.type, member.key, member.declared ?? fn)), transaction),
  ];
}

/** The shadows elsewhere that a function may reach within the same call. An override's `super` call is another call. */
function shadowsCalled(
  { object, role, type }: WeaveTarget,
  key: PropertyKey,
  isInherited: boolean,
  { original, body }: Unwrapped,
): readonly Shadow[] {
  if (isInherited && body !== original) return NONE;
  // A mixin helper copies a woven class's wrappers.
  const copied = role === 'prototype' ? shadowOf(body) : undefined;
  if (copied?.chain && copied.member.key === key && !isInherited) return [copied];
  const owner = readInherited(object, key)?.owner;
  const above = (owner && targetOf(owner)?.shadows.get(key)) ?? NONE;
  const isOverride = above.length > 0 && !isInherited && role !== 'object';
  return isOverride && !(type && wrapsInherited(type, key, body)) ? NONE : above;
}

/** A container finds a request's aspect by the object, and an object's own function may be called with any `this`. */
export function boundTo(object: object, interceptor: Interceptor): Interceptor {
  const { instanceOf, aspect } = interceptor;
  return instanceOf && aspect.type ? { ...interceptor, instanceOf: () => instanceOf(object) } : interceptor;
}
