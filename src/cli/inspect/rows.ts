/** Chooses which of a subject's members the report lists. */

import { sideOf } from '../../advice/index.js';
import type { Class } from '../../pointcut/index.js';
import { constructionState, membersOf, type Context, type MemberState } from '../../weaver/inspect.js';
import type { Classes } from './classes.js';
import { deepClassesOf } from './samples.js';
import type { Row } from './subject.js';

export function instanceRows(instance: object, context: Context, classes: Classes): Row[] {
  const type = context.type!;
  const construction = type === Object ? [] : [constructionState(context, deepClassesOf(type).length > 0)];
  return [...construction, ...membersOf(instance, context)].map((state) => rowOf(state, instance, classes));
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
