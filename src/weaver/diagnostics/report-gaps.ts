/** What the weaver and the containers do about the gaps that they can see while weaving. */

import { lineageOf, sideOf } from '../../advice/lineage.js';
import { HeddleError, warn } from '../../errors.js';
import type { Advisor, Deployment } from '../core/deployment.js';
import { contextOf, type Context, type MemberInfo } from '../core/member-info.js';
import type { Refresh } from '../core/plan-member.js';
import { targetOf, type WeaveTarget } from '../core/target.js';
import type { WeaveTransaction } from '../core/transaction.js';
import { declarationsOf } from '../source/declarations.js';
import { factsOf } from '../source/facts.js';
import { messageFor } from './gap-messages.js';
import { findGaps } from './gaps.js';
import {
  constructionState,
  fieldStates,
  privateStates,
  selectionOf,
  stateOfMember,
  type MemberState,
} from './members.js';

export function reportGapsOf({ target, transaction, context, inheritedDeployments }: Refresh): void {
  if (!target.type) return;
  if (!target.isClass) return reportGapsOfResolved(context, inheritedDeployments, transaction);
  const isUnderDeep = inheritedDeployments.some(({ isDeep }) => isDeep);
  for (const deployment of inheritedDeployments) {
    for (const advisor of deployment.advisors) {
      const { access, construction, privateMethods } = advisor.needs;
      if (privateMethods) report(privateStates(target.type, context), [advisor], transaction);
      if (target.role !== 'prototype') continue;
      if (construction) report([constructionState(context)], [advisor], transaction);
      if (target.isDeep) report(selfBuiltStates(target, context), [advisor], transaction);
      const hasData = access && (!isUnderDeep || target.givenDeployments().includes(deployment));
      const hasNamed = deployment.mustMatch && advisor.needs.names.length + advisor.needs.annotations.length > 0;
      if (!hasData && !hasNamed) continue;
      const fields = fieldStates(context).filter(({ member }) =>
        member.kind === 'method' ? hasNamed && singlesOut(advisor, member) : hasData,
      );
      report([...fields, ...accessorStates(target)], [advisor], transaction);
    }
  }
}

/** For an object that has been built already, or for all that a container builds of one class. */
export function reportGapsOfResolved(
  context: Context,
  deployments: readonly Deployment[],
  transaction: WeaveTransaction,
): void {
  const { type } = context;
  for (const advisor of type ? deployments.flatMap(({ advisors }) => advisors) : []) {
    if (advisor.needs.construction) report([constructionState(context)], [advisor], transaction);
    const declaring = advisor.needs.privateMethods
      ? lineageOf(type!).filter((each) => each === type || targetOf(sideOf(each))?.cells)
      : [];
    for (const each of declaring)
      report(privateStates(each, contextOf(each, false, context.tokens)), [advisor], transaction);
  }
}

/** For the members of objects that were built before these deployments, and are not remembered. */
export function reportForgotten(
  members: readonly MemberInfo[],
  deployments: readonly Deployment[],
  transaction: WeaveTransaction,
): void {
  const states = members.map((member) => stateOfMember(member, 'forgotten'));
  report(
    states,
    deployments.flatMap(({ advisors }) => advisors),
    transaction,
  );
}

function report(members: readonly MemberState[], advisors: readonly Advisor[], transaction: WeaveTransaction): void {
  for (const advisor of members.length > 0 ? advisors : []) {
    for (const gap of findGaps(members, [advisor.interceptor])) {
      const { member, cause } = gap;
      const message = messageFor(gap);
      if (cause === 'earlierObjects' && member.kind === 'method' && !singlesOut(advisor, member)) {
        transaction.finishWith(gap, () => transaction.deferredError ?? warn(message));
      } else transaction.deferredError ??= new HeddleError('ERR_UNWEAVABLE', message);
    }
  }
}

/** A wildcard may mean only the methods that the class has. A member that is named, or annotated, was plainly meant. */
function singlesOut({ needs: { names, annotations } }: Advisor, member: MemberInfo): boolean {
  return names.includes(member.name) || member.ownAnnotationNames.some((name) => annotations.includes(name));
}

/** Some compilers leave a class's name, within its body, meaning the class itself, so its `new` misses the stand-in. */
function selfBuiltStates(target: WeaveTarget, context: Context): MemberState[] {
  if (!declarationsOf(target.type!).buildsItself) return [];
  const own = declarationsOf(target.type!).members.map(({ name }) => name);
  const fields = factsOf(target.type)?.showsInstances
    ? []
    : fieldStates(context).filter(({ member }) => own.includes(member.name));
  const construction = target.ancestors().some(({ isDeep }) => isDeep) ? [] : [constructionState(context, false)];
  return [...construction, ...fields].map((state) => ({ ...state, place: 'bypassed' }));
}

function accessorStates({ shadows }: WeaveTarget): MemberState[] {
  return [...shadows.values()]
    .flat()
    .flatMap(({ member, wrapper }) =>
      member.kind === 'method' ? [] : stateOfMember(member, 'pending', selectionOf(wrapper)),
    );
}
