/** heddle.lock, which records the advice of every advised member. Every later release must read each version of it. */

import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { messageOf } from '../errors.js';
import { isPlainObject } from '../intrinsics.js';
import { CommandError } from './command-error.js';
import { toJson } from './output/json.js';
import { relativePath } from './paths.js';
import { compareText, labelOf, type Finding, type MemberReport, type Report, type TargetReport } from './report.js';

const VERSION = 1;

/** The advice of each member, outermost first. */
export type Lock = ReadonlyMap<string, readonly string[]>;

/** A lock that can only be written anew. */
export class DamagedLock extends CommandError {}

interface Entry {
  readonly target: TargetReport;
  readonly member: MemberReport;
}

/** A member is known by its signature, so that moving it changes nothing, and by more only if that is not its alone. */
function entriesOf({ targets }: Report, folder: string): [key: string, Entry][] {
  const fileOf = ({ target: { file } }: Entry): string =>
    !file || file.startsWith('node_modules/') ? (file ?? '') : relativePath(resolve(file), folder);
  const qualifiers: ((entry: Entry, index: number) => string)[] = [
    ({ member }) => labelOf(member),
    (entry) => fileOf(entry) && ` in ${fileOf(entry)}`,
    ({ target: { via } }) => (via ? ` via ${via}` : ''),
    (_, index) => ` (${index + 1})`,
  ];
  const keyed = (entries: readonly Entry[], prefix: string, step: number): [string, Entry][] => {
    if (step > 0 && entries.length === 1) return [[prefix, entries[0]!]];
    const groups = new Map<string, Entry[]>();
    entries.forEach((entry, index) => {
      const text = qualifiers[step]!(entry, index);
      groups.set(text, [...(groups.get(text) ?? []), entry]);
    });
    const isIdle = step > 0 && groups.size === 1;
    return [...groups].flatMap(([text, group]) => keyed(group, isIdle ? prefix : prefix + text, step + 1));
  };
  const entries = targets.flatMap((target) => target.members.map((member) => ({ target, member })));
  return keyed(entries, '', 0);
}

/** Where the class of each member is, as `file:line`. */
export function placesOf(report: Report, folder: string): ReadonlyMap<string, string> {
  return new Map(
    entriesOf(report, folder).flatMap(
      ([
        key,
        {
          target: { file, line },
        },
      ]) => (file ? [[key, `${file}:${line ?? 1}`] as const] : []),
    ),
  );
}

export function lockOf(report: Report, folder: string): Lock {
  return new Map(
    entriesOf(report, folder)
      .filter(([, { member }]) => member.advice.length > 0)
      .sort(([a], [b]) => compareText(a, b))
      .map(([key, { member }]) => [
        key,
        member.advice.map(({ kind, name, isConditional }) => `${kind} ${name}${isConditional ? ' (conditional)' : ''}`),
      ]),
  );
}

export function printLock(lock: Lock): string {
  return toJson({ version: VERSION, members: Object.fromEntries(lock) });
}

/** Gives nothing if there is no such file. */
export async function readLock(path: string): Promise<Lock | undefined> {
  const name = relativePath(path);
  let text: string;
  try {
    const bytes = await readFile(path);
    // The decoder drops the byte order mark. Windows PowerShell writes UTF-16.
    text = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new CommandError(`${name} cannot be read (${messageOf(cause)}). Check its path and permissions.`);
  }
  const damaged = (cause: string): DamagedLock =>
    new DamagedLock(`${name} is damaged: ${cause}. Restore it, or write it again with heddle check --update.`);
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    // A later version need not be JSON, and must still not be overwritten.
    data = { version: Number(/^\W*version\W+(\d+)/m.exec(text)?.[1]) };
  }
  const { version, members } = isPlainObject(data) ? data : ({} as Record<string, unknown>);
  if (typeof version === 'number' && version > VERSION) {
    throw new CommandError(
      `${name} has version ${version}, and this release of Heddle reads only version ${VERSION}. Upgrade Heddle.`,
    );
  }
  if (/^<{7}/m.test(text)) throw damaged('it has a merge conflict');
  if (version !== VERSION || !isPlainObject(members)) throw damaged('it is not JSON with a version and members');
  const entries = Object.entries(members);
  const faulty = entries.find(
    ([, advice]) => !Array.isArray(advice) || advice.some((each) => typeof each !== 'string'),
  );
  if (faulty) throw damaged(`the advice of ${faulty[0]} is not a list of names`);
  return new Map(entries as [string, string[]][]);
}

export function lockFindings(
  locked: Lock,
  present: Lock,
  path: string,
  places?: ReadonlyMap<string, string>,
): Finding[] {
  return [...new Set([...locked.keys(), ...present.keys()])].sort().flatMap((key): Finding[] => {
    const [before, after] = [locked.get(key) ?? [], present.get(key) ?? []];
    if (JSON.stringify(before) === JSON.stringify(after)) return [];
    const [lost, gained] = [without(before, after), without(after, before)];
    const isReordered = lost.length + gained.length === 0;
    const changes = [...(lost.length > 0 ? ['lost'] : []), ...(gained.length > 0 ? ['gained'] : [])];
    const message = `${key} ${isReordered ? 'has its advice in another order' : `${changes.join(' and ')} advice`}.`;
    const details = [
      ...(isReordered ? before : lost).map((advice) => `- ${advice}`),
      ...(isReordered ? after : gained).map((advice) => `+ ${advice}`),
    ];
    return [{ kind: 'lock', message, at: places?.get(key) ?? relativePath(path), details }];
  });
}

/** Two aspects may have one name, so each occurrence counts. */
function without(all: readonly string[], taken: readonly string[]): string[] {
  const rest = [...all];
  for (const item of taken) if (rest.includes(item)) rest.splice(rest.indexOf(item), 1);
  return rest;
}
