/** Finds the advice that is meant for a member and does not run there, and says why not. */

import { lineageOf } from '../../advice/class-notes.js';
import { targetOf } from '../../weaver/core/target.js';
import { factsOf } from '../../weaver/source/facts.js';
import { sourceTokens } from '../../weaver/source/tokens.js';
import { distinct, identityOf, runsOn, selects, usesOf, type Row, type Subject, type Use } from './subject.js';

export interface Miss {
  readonly use: Use;
  /** `unreached` advice was given to the class, an ancestor or its container. `unwoven` advice is only in the config. */
  readonly kind: 'unreached' | 'unwoven';
  readonly reason: string;
}

export interface JudgedRow extends Row {
  readonly misses: readonly Miss[];
}

export interface JudgedSubject extends Subject {
  readonly rows: readonly JudgedRow[];
  /** Every advice that is meant for it. */
  readonly claims: readonly Use[];
}

const INCLUDE = 'put its file in weave.include and use the source transform';

export function judge(subjects: readonly Subject[], configured: readonly Use[]): JudgedSubject[] {
  const byType = new Map<unknown, Subject[]>();
  for (const subject of subjects) byType.set(subject.type, [...(byType.get(subject.type) ?? []), subject]);

  return subjects.map((subject) => {
    const { containerDeployments, type } = subject;
    const given = usesOf(subject.deployments);
    const own = distinct([...given, ...usesOf(containerDeployments ?? [])]);
    // A config may be for one container of several.
    const siblings = containerDeployments && type ? byType.get(type)! : [];
    const taken = new Set(
      [...own, ...siblings.flatMap((each) => usesOf(each.containerDeployments ?? []))].map(identityOf),
    );
    const unwoven = configured.filter((use) => !taken.has(identityOf(use)));

    const missesOf = (row: Row): Miss[] => {
      if (subject.failure) return [];
      const wanted = isLeftToSubclasses(subject, row) ? [] : unwoven;
      const isMissed = (use: Use): boolean =>
        selects(use, row) && !runsOn(row, use) && !backsAdvisedAccessor(subject, row, use);
      return [
        ...own.filter(isMissed).map((use): Miss => {
          return { use, kind: 'unreached', reason: whyUnreached(subject, row, !given.includes(use)) };
        }),
        ...wanted.filter(isMissed).map((use): Miss => ({ use, kind: 'unwoven', reason: whyUnwoven(subject) })),
      ];
    };
    const rows = subject.rows.map((row) => ({ ...row, misses: missesOf(row) }));
    return { ...subject, rows, claims: [...own, ...unwoven] };
  });
}

export function isLeftToSubclasses({ isOnlyBase }: Subject, { member }: Row): boolean {
  return isOnlyBase && !member.isStatic && member.visibility !== 'private';
}

/** As in the engine, `set(*)` on a class of accessors does not mean the fields in which they keep their values. */
function backsAdvisedAccessor({ rows }: Subject, { member, place }: Row, use: Use): boolean {
  if (place !== 'field' || member.kind === 'method') return false;
  return rows.some((other) => {
    const { kind, declared } = other.member;
    if (kind === 'method' || !declared || !runsOn(other, use)) return false;
    return [...sourceTokens(declared)].some(({ text }) => text === member.name);
  });
}

function whyUnreached({ type, name }: Subject, { member, place }: Row, isContainers: boolean): string {
  const isUnderDeep = type !== undefined && lineageOf(type).some((each) => targetOf(each)?.isDeep);
  if (member.visibility === 'private') {
    return factsOf(type)?.module === undefined
      ? `A private method needs the source transform. Narrow the pointcut, or ${INCLUDE}.`
      : 'A private method is woven for its whole class. Give the aspect to that class or to the weaver.';
  }
  if (place === 'replaced') {
    return 'Another function was put in its place after it was woven. Weave it last: make @Weave the topmost decorator.';
  }
  if (member.kind === 'new') return `Construction needs deep. Weave ${name} with { deep: true }, and use the stand-in.`;
  if (isContainers && member.isStatic) {
    return `A container does not reach statics. Give ${name} @Weave with the aspect, or add && !static(*) to the pointcut.`;
  }
  if (place === 'field') {
    return isUnderDeep
      ? `A subclass's fields are set after deep has done its work. Make it a method, or give ${name} a deep @Weave of its own.`
      : `A field exists only on instances. Weave ${name} with { deep: true }, or make it a method.`;
  }
  if (!type) return `It was added after ${name} was woven. Weave it later, or narrow the pointcut.`;
  if (targetOf(type)?.givenDeployments().length && targetOf(type)?.inherits) {
    return `It was added after ${name} was woven. Weave the class later, or narrow the pointcut.`;
  }
  if (!isUnderDeep) return `${name} is not woven as its ancestor is. Give it @Weave(), or the ancestor { deep: true }.`;
  return member.isStatic
    ? `deep weaves ${name} only at its first construction, and a static may be called before. Give it @Weave().`
    : `${name} extends the class and not its stand-in. Extend the target that weave() returns.`;
}

function whyUnwoven({ kind, name, via }: Subject): string {
  if (kind === 'module') return `Nothing weaves this module. Narrow the pointcut, or ${INCLUDE}.`;
  if (via?.startsWith('container')) return `The ${via} was not given the config. Pass it to weaveContainer().`;
  return (
    `Nothing weaves ${via ? `the ${via}` : name} with the config. Resolve it from a container that has the config ` +
    `(register it, or mark it @injectable()), enroll it in a weaver that has, or ${INCLUDE}. Else narrow the pointcut.`
  );
}
