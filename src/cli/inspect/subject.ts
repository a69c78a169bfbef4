import type { ResolvedAdvice, ResolvedAspect } from '../../advice/aspect.js';
import type { Link } from '../../advice/chain/interceptor.js';
import type { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import type { Description } from '../../weaver/core/member-info.js';
import type { Layer } from '../../weaver/core/deployment.js';
import { labelOf, type TargetReport } from '../report.js';

/** One advice, with the aspect or the config entry that it came by. */
export interface Use {
  readonly advice: ResolvedAdvice;
  readonly aspect: ResolvedAspect;
}

/** A member, and what a call of it would run. */
export interface Row {
  readonly member: Description;
  /** The member as the engine saw it, which for an inherited one may be in the class above. */
  readonly woven: Description;
  readonly links: readonly Link[];
  readonly isAsync: boolean;
  /** A `field` is on instances alone. A `replaced` member was woven, and has since been given another function. */
  readonly place: 'property' | 'field' | 'replaced';
  /** Too common to list unless some pointcut is after it: data, construction, what a library's class hands down. */
  readonly isQuiet: boolean;
}

/** What becomes one target in the report. */
export interface Subject extends Omit<TargetReport, 'members'> {
  readonly type: Class | undefined;
  readonly rows: readonly Row[];
  /** What was given to it or to the classes above it, and so is meant for it. */
  readonly layers: readonly Layer[];
  /** What its container was given, if it is seen through one. */
  readonly containerLayers: readonly Layer[] | undefined;
  /** Nothing shows that it has instances of its own, so its subclasses answer to the config for what they inherit. */
  readonly isOnlyBase: boolean;
  /** What the engine throws when asked to weave it. */
  readonly failure: HeddleError | undefined;
}

/** To the engine every plain object is an `Object`. The command calls each by its own name. */
export function signatureIn({ kind, name }: Subject, member: Description): string {
  return kind === 'object' ? `${name}.${member.name}` : member.signature;
}

export function labelIn(subject: Subject, member: Description): string {
  return labelOf({ signature: signatureIn(subject, member), kind: member.kind, isStatic: member.isStatic });
}

export function usesOf(layers: readonly Layer[]): Link[] {
  return layers.flatMap(({ candidates }) => candidates.map(({ link }) => link).filter(({ flow }) => !flow));
}

/** A config entry is the same however often its file was loaded. */
export function identityOf({ advice, aspect }: Use): unknown {
  return aspect.entry === undefined ? advice : `${aspect.entry} ${advice.index}`;
}

export function distinct<Item extends Use>(uses: readonly Item[]): Item[] {
  const seen = new Set<unknown>();
  return uses.filter((use) => seen.size < seen.add(identityOf(use)).size);
}

/** The engine makes one link of an advice that came both by config and directly. */
export function runsOn({ links }: Row, use: Use): boolean {
  return links.some((link) =>
    link.aspect.entry !== undefined && use.aspect.entry !== undefined
      ? identityOf(link) === identityOf(use)
      : link.advice.declaration === use.advice.declaration && link.aspect.name === use.aspect.name,
  );
}

export function selects({ advice: { matcher } }: Use, { member }: Row): boolean {
  return matcher !== undefined && matcher.select(member) !== false;
}
