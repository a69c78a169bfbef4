/** Chooses which of a subject's members the report lists. */

import { sideOf } from '../../advice/index.js';
import type { Class } from '../../pointcut/index.js';
import {
  constructionState,
  fieldStates,
  markOf,
  membersOf,
  reassignedStates,
  type Context,
  type MemberState,
} from '../../weaver/inspect.js';
import type { Classes } from './classes.js';
import { deepClassesOf } from './samples.js';
import type { Row } from './subject.js';

export function instanceRows(instance: object, context: Context, classes: Classes): Row[] {
  const type = context.type!;
  const construction = type === Object ? [] : [constructionState(context, deepClassesOf(type).length > 0)];
  const members = membersOf(instance, context);
  // What an object lacks at first, and what only a call could show to be a function.
  const unseen =
    type === Object
      ? []
      : [
          ...reassignedStates(context, instance),
          ...fieldStates(context).filter(({ place }) => place === 'field' && !markOf(instance)),
        ];
  const added = unseen.filter(
    ({ member: { kind, name } }) =>
      kind === 'method' && !members.some(({ member }) => member.kind === kind && member.name === name),
  );
  return [...construction, ...members, ...added].map((state) => rowOf(state, instance, classes));
}

export function staticRows(type: Class, context: Context, classes: Classes): Row[] {
  return membersOf(sideOf(type, true), context, true)
    .filter(({ interceptors, member: { owner } }) => interceptors.length > 0 || !owner || classes.isOwnProperty(owner))
    .map((state) => rowOf(state, sideOf(type, true), classes));
}

function rowOf(state: MemberState, object: object, classes: Classes): Row {
  const { declared, owner = object } = state.member;
  return { ...state, isQuiet: !declared || (owner !== object && !classes.isOwnProperty(owner)) };
}
