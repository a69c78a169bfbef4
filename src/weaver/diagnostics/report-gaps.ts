/** What the weaver and the containers do about the gaps that they can see while weaving: an error, or one warning. */

import { lineageOf, sideOf } from '../../advice/lineage.js';
import { HeddleError, warn } from '../../errors.js';
import type { Advisor, Deployment } from '../core/deployment.js';
import { contextOf, type Context, type MemberInfo } from '../core/member-info.js';
import { isCompiledModule } from '../core/method-accessor.js';
import type { Refresh } from '../core/plan-member.js';
import { targetOf, type WeaveTarget } from '../core/target.js';
import { WeaveTransaction } from '../core/transaction.js';
import { declarationsOf } from '../source/declarations.js';
import { factsOf } from '../source/facts.js';
import { selfReferencesOf } from '../source/self-references.js';
import { messageFor } from './gap-messages.js';
import { findGaps, type Gap, type GapCause } from './gaps.js';
import { constructionState, fieldStates, membersOf, privateStates, reassignedStates, selectionOf } from './members.js';
import { stateOfMember, type MemberState } from './members.js';

/** For each class, the advice and members that have been warned of. */
const warned = new WeakMap<object, Set<string>>();
let isSilent = false;

/** For the command, which reports every gap itself. */
export function silenceGapWarnings(): void {
  isSilent = true;
}

export function reportGapsOf({
  target,
  transaction,
  context,
  inheritedDeployments: deployments,
  ownDeployments,
}: Refresh): void {
  const { type, role, object } = target;
  if (role === 'object' && isCompiledModule(object))
    reportGaps(membersOf(object, context), ownDeployments, transaction);
  if (!type || deployments.length === 0) return;
  const report = (members: readonly MemberState[], among = deployments): void =>
    reportGaps(members, among, transaction);
  const needs = (need: keyof Advisor['needs']): boolean =>
    deployments.some(({ advisors }) => advisors.some((each) => each.needs[need]));
  if (!target.isClass) {
    reportGapsOfResolved(
      context,
      deployments,
      transaction,
      (key) => !targetOf(sideOf(type))?.shadows.has(key) || target.deployments.length > 0,
    );
    return;
  }
  if (needs('privateMethods')) report(privateStates(type, context));
  if (role === 'static') return;
  if (needs('construction')) report([constructionState(context)]);
  if (target.isDeep) report(selfBuiltStates(target, context));

  // Under deep, a container may be all that ever builds a subclass, and that reaches its fields.
  const isUnderDeep = deployments.some(({ isDeep }) => isDeep);
  const accessors = needs('access') ? accessorStates(target) : [];
  const fields = fieldStates(context, needs('access'));
  const isCertain = !isUnderDeep || target.isDeep || target.isBuiltDirectly;
  report([...fields, ...accessors], isCertain ? deployments : target.deployments);
  report(reassignedStates(context));
  if (target.isBuiltDirectly && target.sources.length + target.deployments.length === 0) {
    report(membersOf(sideOf(type, true), contextOf(type, true), true).filter(({ member }) => member.kind === 'method'));
  }
}

/**
 * For an object that has been built already, or for all that a container builds of one class. `isUnwrapped` says whether
 * a method had no wrapper when the constructor ran.
 */
export function reportGapsOfResolved(
  context: Context,
  deployments: readonly Deployment[],
  transaction: WeaveTransaction,
  isUnwrapped: (key: PropertyKey) => boolean,
): void {
  const { type, tokens } = context;
  if (!type || type === Object || deployments.length === 0) return;
  const advisors = deployments.flatMap((each) => each.advisors);
  const { taken } = selfReferencesOf(type);
  const declaring = lineageOf(type).filter((each) => each === type || targetOf(sideOf(each))?.cells);
  const members = [
    ...(advisors.some(({ needs }) => needs.construction) ? [constructionState(context)] : []),
    ...(advisors.some(({ needs }) => needs.privateMethods)
      ? declaring.flatMap((each) => privateStates(each, contextOf(each, false, tokens)))
      : []),
    ...fieldStates(context, false).flatMap((state) =>
      state.bypass && state.member.kind === 'method' ? { ...state, place: 'pending' as const } : [],
    ),
    ...reassignedStates(context),
    ...(taken.size > 0 ? membersOf(sideOf(type), context) : [])
      .filter(({ member }) => member.kind === 'method' && taken.has(member.name) && isUnwrapped(member.key))
      .map((state) => ({ ...state, bypass: 'takenEarlier' as const })),
  ];
  reportGaps(members, deployments, transaction);
  const ofContainers = deployments.filter(({ container }) => container !== undefined);
  const statics = ofContainers.length > 0 ? membersOf(sideOf(type, true), contextOf(type, true, tokens)) : [];
  const methods = statics.filter(({ member }) => member.kind === 'method' && member.visibility === 'public');
  // An inherited static is often a library's, which a pointcut that says nothing of the name does not mean.
  for (const { member } of methods) member.isHeld = member.owner !== sideOf(type, true);
  reportGaps(methods, ofContainers, transaction);
}

/** For the members of objects that were built before these deployments, and are not remembered. */
export function reportForgotten(
  members: readonly MemberInfo[],
  deployments: readonly Deployment[],
  transaction: WeaveTransaction,
): void {
  reportGaps(
    members.map((member) => ({ ...stateOfMember(member), bypass: 'earlierObjects' })),
    deployments,
    transaction,
  );
}

/** For a transformed class that has objects already, whose constructor handed out fields that had no wrapper then. */
export function reportTakenFields(
  context: Context,
  deployments: readonly Deployment[],
  transaction: WeaveTransaction,
): void {
  const { taken } = selfReferencesOf(context.type!);
  const fields =
    taken.size > 0
      ? fieldStates(context).filter(({ member }) => member.kind === 'method' && taken.has(member.name))
      : [];
  reportGaps(
    fields.map((state) => ({ ...state, bypass: 'earlierObjects' })),
    deployments,
    transaction,
  );
}

/** For a constructor that calls advised methods while their aspects cannot be built. */
export function reportConstructorCalls(context: Context, deployments: readonly Deployment[]): void {
  const { called } = selfReferencesOf(context.type!);
  const members = membersOf(sideOf(context.type!), context).filter(({ member }) => called.has(member.name));
  WeaveTransaction.weave((transaction) => reportGaps(members, deployments, transaction, 'constructorCall'));
}

/** For methods that were added to a woven class, and may have been called before `weaveThem` could reach them. */
export function reportAdded(target: WeaveTarget, keys: readonly PropertyKey[], weaveThem: () => void): void {
  // The command reports them as it finds them.
  if (isSilent) return;
  const deployments = target.allDeployments();
  const members = membersOf(target.object, contextOf(target.type, target.role === 'static')).filter(
    ({ member }) => member.kind === 'method' && keys.includes(member.key),
  );
  // A class that is a CommonJS module's export gets the other exports as statics, and merely holds those.
  if (target.role === 'static') for (const { member } of members) member.isHeld = true;
  const uses = deployments.flatMap(({ advisors }) => advisors.map(({ interceptor }) => interceptor));
  if (findGaps(members, uses).length === 0) return;
  weaveThem();
  WeaveTransaction.weave((transaction) => reportGaps(members, deployments, transaction, 'addedLater'));
}

function reportGaps(
  members: readonly MemberState[],
  deployments: readonly Deployment[],
  transaction: WeaveTransaction,
  cause?: GapCause,
): void {
  for (const deployment of members.length > 0 ? deployments : []) {
    for (const advisor of deployment.advisors) {
      for (const found of findGaps(members, [advisor.interceptor])) {
        const gap = { ...found, cause: cause ?? found.cause };
        if (isError(gap, advisor, deployment))
          transaction.deferredError ??= new HeddleError('ERR_UNWEAVABLE', messageFor(gap));
        else if (!deployment.isQuiet) transaction.finishWith(gap, () => transaction.deferredError ?? warnOnce(gap));
      }
    }
  }
}

/** A wildcard may mean only the methods that can be reached. A member that is named, or annotated, was plainly meant. */
function isError({ member, cause, use }: Gap, { needs }: Advisor, { isQuiet }: Deployment): boolean {
  if (use.advice.strict || cause === 'selfConstruction') return true;
  // The advice does run on these, though perhaps not on every call.
  if (cause === 'subclassStatic' || cause === 'constructorCall' || cause === 'addedLater') return false;
  if (isQuiet && ['reassigned', 'usedByConstructor', 'takenEarlier'].includes(cause)) return false;
  const isAskedFor = member.kind !== 'method' || member.visibility === 'private';
  return (
    (isAskedFor && cause !== 'subclassField') ||
    needs.names.includes(member.name) ||
    (needs.annotations.length > 0 && member.annotationNames.some((name) => needs.annotations.includes(name)))
  );
}

function warnOnce(gap: Gap): void {
  const { member, use } = gap;
  const owner = member.type === Object ? use.advice.declaration : member.type!;
  // Advice may be made afresh for each request, so it is known by its name and its pointcut.
  const id = JSON.stringify([use.advice.name, use.advice.pointcut, member.name, member.isStatic]);
  const ids = warned.get(owner) ?? new Set();
  if (isSilent || ids.has(id)) return;
  warned.set(owner, ids.add(id));
  warn(messageFor(gap));
}

/** Some compilers leave a class's name, within its body, meaning the class itself, so its `new` misses the replacement. */
function selfBuiltStates(target: WeaveTarget, context: Context): MemberState[] {
  const { buildsItself, members } = declarationsOf(target.type!);
  if (!buildsItself) return [];
  const isOwn = ({ member }: MemberState): boolean => members.some(({ name }) => name === member.name);
  const fields = factsOf(target.type)?.showsInstances ? [] : fieldStates(context).filter(isOwn);
  const construction = target.ancestors().some(({ isDeep }) => isDeep) ? [] : [constructionState(context, false)];
  return [...construction, ...fields].map((state) => ({ ...state, bypass: 'selfConstruction' }));
}

/** They are there so that the analysis can tell the fields which only back them. */
function accessorStates({ shadows }: WeaveTarget): MemberState[] {
  return [...shadows.values()]
    .flat()
    .flatMap(({ member, wrapper }) =>
      member.kind === 'method' ? [] : stateOfMember(member, 'pending', selectionOf(wrapper)),
    );
}
