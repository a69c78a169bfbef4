/** Makes a spy say so when it cannot see what it was asked about, since a call that it misses would pass for no call. */

import { lineageOf } from '../advice/class-notes.js';
import { HeddleError } from '../errors.js';
import type { Class, MemberKind } from '../pointcut/member.js';
import { print } from '../pointcut/printer.js';
import { hiddenMembersOf } from '../weaver/source/declarations.js';
import { contextOf, MemberInfo } from '../weaver/core/member-info.js';
import { targetOf, targetsFor } from '../weaver/core/target.js';
import { noMatchError } from '../weaver/diagnostics/no-match.js';
import { readOwn } from '../weaver/core/properties.js';
import { factsOf } from '../weaver/source/facts.js';
import { stateOf, weaver } from '../weaver/weaver.js';
import type { Watch } from './watch.js';

/** Whether the member's property is one that no weaving can change. */
export function isLocked({ kind, key, type, isStatic, owner }: MemberInfo, target: object | undefined): boolean {
  if (kind !== 'method') return false;
  const side = isStatic ? type : (type?.prototype as object | undefined);
  const isInstanceOwn = owner !== undefined && targetOf(owner)?.role === 'object';
  const object = typeof target === 'object' ? target : isInstanceOwn ? owner : side;
  if (!object) return false;
  const own = readOwn(object, key);
  return own ? !own.cell && !own.descriptor.configurable && !own.descriptor.writable : !Object.isExtensible(object);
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
    ? [
        ...noMatchError(advisors[0]!.interceptor.aspect, targetsFor(target)).message.split('\n').filter(isForSpies),
        '  Fix the pointcut.',
      ]
    : [
        `${owner} selects nothing in the transformed modules that have loaded.`,
        `  pointcut:  ${watch.pointcut.text}`,
        "  Import the module first, and see that weave.include covers it. A module's function is written function(name).",
      ];
  throw new HeddleError('ERR_NO_MATCH', lines.join('\n'));
}

/** Some of the weaver's hints are about `@Weave` and its options, which a spy does not have. */
function isForSpies(line: string): boolean {
  return !/\{ deep: true \}|@Weave sees/.test(line);
}

/**
 * Refuses a class's fields, which exist only on instances, unless `deep` or the source transform shows each instance to
 * the weaver. Returns whether it selects any that are reached that way.
 */
export function checkFields(watch: Watch, isMatched: boolean): boolean {
  const holders = watch.target ? targetsFor(watch.target) : stateOf(weaver).enrolled.list();
  let hasFields = false;
  for (const { role, type } of holders) {
    const lineage = role === 'prototype' ? lineageOf(type!) : [];
    const deepAt = lineage.findIndex((each) => targetOf(each)?.isDeep);
    lineage.forEach((declaring, at) => {
      const field = selectedField(watch, type!, declaring, isMatched);
      if (field === undefined) return;
      hasFields = true;
      if ((deepAt >= 0 && at >= deepAt) || factsOf(declaring)?.showsInstances) return;
      throw new HeddleError(
        'ERR_UNWEAVABLE',
        `${watch.name} selects the field ${field.signature}, which exists only on instances. Spy on the instance, or narrow the pointcut.`,
      );
    });
  }
  return hasFields;
}

function selectedField({ matcher }: Watch, type: Class, declaring: Class, isMatched: boolean): MemberInfo | undefined {
  const { arrowFields, dataFields } = hiddenMembersOf(declaring);
  const context = contextOf(type, false);
  const described = (names: readonly string[], kind: MemberKind): MemberInfo[] =>
    names.filter((name) => !(name in type.prototype)).map((name) => new MemberInfo(context, name, kind));
  // Where something else matches, the weaver tells the fields that were meant from those that only back an accessor.
  const data = isMatched ? [] : [...described(dataFields, 'get'), ...described(dataFields, 'set')];
  return [...described(arrowFields, 'method'), ...data].find((field) => matcher.select(field) !== false);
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
    `spy.calls() selects ${unseen}, which this spy has not been recording: unasked, it records only the public methods ` +
      `that it found. Call on(${JSON.stringify(asked.pointcut.text)}) before the calls are made.`,
  );
}
