/** Makes a spy say so when it cannot see what it was asked about, since a call that it misses would pass for no call. */

import { lineageOf } from '../advice/class-notes.js';
import { HeddleError } from '../errors.js';
import type { Class, MemberKind } from '../pointcut/member.js';
import { print } from '../pointcut/printer.js';
import { hiddenMembersOf } from '../weaver/class-source.js';
import { contextOf, Description } from '../weaver/describe.js';
import { holderOf, holdersFor } from '../weaver/holder.js';
import { noMatchError } from '../weaver/no-match.js';
import { readOwn } from '../weaver/properties.js';
import type { Watch } from './watch.js';

/** Whether the member's property is one that no weaving can change. */
export function isLocked({ kind, key, type, isStatic }: Description, target: object | undefined): boolean {
  if (kind !== 'method') return false;
  const object = typeof target === 'object' ? target : isStatic ? type : (type?.prototype as object | undefined);
  if (!object) return false;
  const own = readOwn(object, key);
  return own ? !own.cell && !own.descriptor.configurable && !own.descriptor.writable : !Object.isExtensible(object);
}

export function checkSelection(watch: Watch): void {
  const { target, candidates } = watch;
  const [{ link, needs }] = candidates as [Watch['candidates'][number]];
  const owner = link.advice.name;
  const isMatched = watch.reached.size > 0 || needs.missing;
  const hasFields = checkFields(watch, isMatched);
  const idle = candidates.find(({ link: { flow } }) => flow && !flow.isWoven);
  if (idle) {
    throw new HeddleError(
      'ERR_NO_MATCH',
      `${owner} depends on the control flow of ${print(idle.matcher!.tree)}, which selects nothing that this spy covers. ` +
        'Mend the pointcut, or under the source transform use spy() with no target.',
    );
  }
  if (isMatched || hasFields || watch.placements.some(({ layer }) => layer.candidates[0]!.hasMatched)) return;

  const lines = target
    ? [...noMatchError(link.aspect, holdersFor(target)).message.split('\n').filter(isForSpies), '  Mend the pointcut.']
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

/** Refuses a class's fields, which exist only on instances. Returns whether it selects some that `deep` will reach. */
export function checkFields(watch: Watch, isMatched: boolean): boolean {
  const { target, matcher, candidates } = watch;
  if (typeof target !== 'function' || !target.prototype) return false;
  const lineage = lineageOf(target as Class);
  const context = contextOf(lineage[0], false);
  const selected = (names: readonly string[], kinds: readonly MemberKind[]): string[] =>
    names.filter(
      (name) =>
        !(name in target.prototype) &&
        kinds.some((kind) => matcher.select(new Description(context, name, kind)) !== false),
    );
  const deepAt = lineage.findIndex((type) => holderOf(type)?.isDeep);
  const fields = lineage.map(hiddenMembersOf).map(({ arrowFields, dataFields }) => [
    ...selected(arrowFields, ['method']),
    // Where something else matches, the weaver tells the fields that were meant from those that only back an accessor.
    ...(isMatched ? [] : selected(dataFields, ['get', 'set'])),
  ]);
  const [unreachable] = fields.slice(0, deepAt < 0 ? undefined : deepAt).flat();
  if (unreachable === undefined) return fields.flat().length > 0;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `${candidates[0]!.link.advice.name} selects the field ${context.typeName}.${unreachable}, which exists only on ` +
      'instances. Spy on the instance, or narrow the pointcut.',
  );
}

/** Refuses to list the calls of what none of the watches has been recording. */
export function checkRecorded(asked: Watch, recorded: ReadonlySet<string>, watches: readonly Watch[]): void {
  const { needs } = asked.candidates[0]!;
  const isWatchingMissing = watches.some(({ candidates }) => candidates[0]!.needs.missing);
  const unseen =
    asked.matcher.flows.length > 0 || (needs.missing && !isWatchingMissing)
      ? asked.pointcut.text
      : [...asked.reached].find(([key]) => !recorded.has(key))?.[1];
  if (unseen === undefined) return;
  throw new HeddleError(
    'ERR_NO_MATCH',
    `spy.calls() selects ${unseen}, which this spy has not been recording: unasked, it records only the public methods ` +
      `that it found. Call on(${JSON.stringify(asked.pointcut.text)}) before the calls are made.`,
  );
}
