/** Finds the advice that is meant for a member and does not run there, and says why not. */

import { findGaps, reasonFor, type Gap } from '../../weaver/inspect.js';
import { distinct, identityOf, usesOf, type Row, type Subject, type Use } from './subject.js';

export interface Miss {
  readonly use: Use;
  /** `unreached` advice was given to the class, an ancestor or its container. `unwoven` advice is only in the config, or
   * selects by an annotation that the member has. */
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

const NOT_RESOLVED = 'No woven container resolved this object. Resolve it after weaveContainer(), or weave() it.';
const INCLUDE = 'put its file in weave.include and use the source transform';

export function judge(
  subjects: readonly Subject[],
  configured: readonly Use[],
  applied: readonly Use[],
): JudgedSubject[] {
  const byType = new Map<unknown, Subject[]>();
  for (const subject of subjects) byType.set(subject.type, [...(byType.get(subject.type) ?? []), subject]);

  const byAnnotation = applied.filter((use) => annotationsOf(use).length > 0);
  const advised = subjects.flatMap(({ rows }) => rows.filter(({ interceptors }) => interceptors.length > 0));
  // Like a base class, a mixin is there for the classes that its methods are copied to.
  const isMixedIn = ({ member: { declared, owner } }: Row): boolean =>
    declared !== undefined && advised.some(({ member }) => member.declared === declared && member.owner !== owner);

  return subjects.map((subject) => {
    const { containerDeployments, type } = subject;
    const own = distinct<Use>([...usesOf(subject.deployments), ...usesOf(containerDeployments ?? [])]);
    // A config may be for one container of several.
    const siblings = containerDeployments && type ? byType.get(type)! : [];
    const taken = new Set(
      [...own, ...siblings.flatMap((each) => usesOf(each.containerDeployments ?? []))].map(identityOf),
    );
    const unwoven = configured.filter((use) => !taken.has(identityOf(use)));

    const gaps = subject.failure ? [] : findGaps(subject.rows, distinct([...own, ...unwoven, ...byAnnotation]));
    const missOf = (gap: Gap<Use>, row: Row): Miss[] => {
      const { use } = gap;
      // A field of a woven class is reported at run time too, whether or not the class is only a base.
      if (isLeftToSubclasses(subject, row) && !(gap.cause === 'field' && own.includes(use))) return [];
      if (unwoven.includes(use)) return [{ use, kind: 'unwoven', reason: whyUnwoven(subject) }];
      if (own.includes(use))
        return [{ use, kind: 'unreached', reason: isUnresolved(subject, gap) ? NOT_RESOLVED : reasonFor(gap) }];
      // An annotation asks for advice. Any advice that selects by it will do.
      const asked = row.member.annotationNames.filter((name) => annotationsOf(use).includes(name));
      const isServed = [...row.interceptors, ...own].some((each) =>
        annotationsOf(each).some((name) => asked.includes(name)),
      );
      return asked.length === 0 || isServed || isMixedIn(row)
        ? []
        : [{ use, kind: 'unwoven', reason: whyUnannotated(subject, asked[0]!) }];
    };
    const rows = subject.rows.map((row) => ({
      ...row,
      misses: gaps.flatMap((gap) => (gap.member === row.member ? missOf(gap, row) : [])),
    }));
    return { ...subject, rows, claims: [...own, ...unwoven] };
  });
}

export function isLeftToSubclasses({ isOnlyBase }: Subject, { member }: Row): boolean {
  return isOnlyBase && !member.isStatic && member.visibility !== 'private';
}

function annotationsOf({ advice }: Use): readonly string[] {
  return advice.matcher?.needs.annotations ?? [];
}

function isUnresolved({ via, containerDeployments }: Subject, { use, member }: Gap<Use>): boolean {
  return (
    !member.isStatic && !!via?.startsWith('object') && usesOf(containerDeployments ?? []).some((each) => each === use)
  );
}

function whyUnannotated({ name }: Subject, annotation: string): string {
  return `It has @${annotation}, but nothing weaves ${name} with that advice. Give it @Weave, or resolve it from a woven container.`;
}

function whyUnwoven({ kind, name, via }: Subject): string {
  if (kind === 'module') return `Nothing weaves this module. Narrow the pointcut, or ${INCLUDE}.`;
  if (via?.startsWith('container')) return `The ${via} was not given the config. Pass it to weaveContainer().`;
  return (
    `Nothing weaves ${via ? `the ${via}` : name} with the config. Resolve it from a container that has the config ` +
    `(register it, or mark it @injectable()), enroll it in a weaver that has, or ${INCLUDE}. Else narrow the pointcut.`
  );
}
