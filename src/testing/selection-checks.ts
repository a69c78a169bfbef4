/** Makes a spy say so when it cannot see what it was asked about, since a call that it misses would pass for no call. */

import { sideOf, unwrapClass } from '../advice/index.js';
import { print, type Class } from '../pointcut/index.js';
import { weaver } from '../weaver/index.js';
import {
  contextOf,
  fieldStates,
  findGaps,
  inspectTarget,
  inspectWeaver,
  isLocked,
  nearMissesIn,
  selects,
} from '../weaver/inspect.js';
import type { MemberInfo } from '../weaver/inspect.js';
import { HeddleError } from '../errors.js';
import type { Watch } from './watch.js';

export function isReadOnly({ kind, key, type, isStatic, owner }: MemberInfo, target: object | undefined): boolean {
  const isInstanceOwn = owner !== undefined && inspectTarget(owner)?.role === 'object';
  const object = typeof target === 'object' ? target : isInstanceOwn ? owner : type && sideOf(type, isStatic);
  return kind === 'method' && object !== undefined && isLocked(object, key);
}

export function checkSelection(watch: Watch): void {
  const { name: owner, target, advisors, needs } = watch;
  const isMatched = watch.reached.size > 0 || needs.missing;
  const hasFields = checkFields(watch, isMatched);
  const idle = advisors.find(({ interceptor: { flow } }) => flow && !flow.isWoven);
  if (idle) {
    throw new HeddleError(
      'ERR_NO_MATCH',
      `${owner} depends on the control flow of ${print(idle.matcher!.tree)}, which selects nothing that this spy covers. ` +
        'Fix the pointcut, or under the source transform use spy() with no target.',
    );
  }
  if (isMatched || hasFields) return;

  const lines = target
    ? [...nearMissesIn(target, advisors[0]!.interceptor.aspect).lines, 'Fix the pointcut.']
    : [
        `${owner} selects nothing in the transformed modules that have loaded.`,
        `pointcut:  ${watch.pointcut.text}`,
        "Import the module first, and see that weave.include covers it. A module's function is written function(name).",
      ];
  throw new HeddleError('ERR_NO_MATCH', lines.join('\n  '));
}

/**
 * Refuses a class's fields, which exist only on instances, unless `deep` or the source transform shows each instance to
 * the weaver. Returns whether it selects any that are reached that way.
 */
export function checkFields({ name, target, advisors }: Watch, isMatched: boolean): boolean {
  const { interceptor } = advisors[0]!;
  const sides = target
    ? [inspectTarget(typeof target === 'function' ? sideOf(unwrapClass(target as Class)) : target)]
    : inspectWeaver(weaver).targets;
  const fields = sides
    .flatMap((side) => (side?.role === 'prototype' ? fieldStates(contextOf(side.type, false)) : []))
    // Where something else matches, the weaver tells the data fields that were meant from those that only back an accessor.
    .filter(({ member }) => member.kind === 'method' || !isMatched);
  const gap = findGaps(fields, [interceptor]).find(({ cause }) => cause === 'field' || cause === 'subclassField');
  if (!gap) return fields.some(({ member }) => selects(interceptor, member));
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `${name} selects the field ${gap.member.signature}, which exists only on instances. Spy on the instance, or narrow the pointcut.`,
  );
}

/** Refuses to list the calls of what none of the watches has been recording. */
export function checkRecorded(asked: Watch, recorded: ReadonlySet<string>, watches: readonly Watch[]): void {
  const isWatchingMissing = watches.some(({ needs }) => needs.missing);
  const unseen =
    asked.matcher.flows.length > 0 || (asked.needs.missing && !isWatchingMissing)
      ? asked.pointcut.text
      : [...asked.reached].find(([key]) => !recorded.has(key))?.[1];
  if (unseen === undefined) return;
  throw new HeddleError(
    'ERR_NO_MATCH',
    `spy.calls() selects ${unseen}, which this spy has not been recording: by default it records only the public methods ` +
      `that it found. Call on(${JSON.stringify(asked.pointcut.text)}) before the calls are made.`,
  );
}
