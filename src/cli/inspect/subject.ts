import type { AdviceUse, Interceptor } from '../../advice/index.js';
import type { Class } from '../../pointcut/index.js';
import type { Deployment } from '../../weaver/index.js';
import type { MemberInfo, MemberState } from '../../weaver/inspect.js';
import type { HeddleError } from '../../errors.js';
import { labelOf, type TargetReport } from '../report.js';

export type Use = AdviceUse;

/** A member, and what a call of it would run. */
export interface Row extends MemberState {
  /** Too common to list unless some pointcut is after it: data, construction, what a library's class hands down. */
  readonly isQuiet: boolean;
}

/** What becomes one target in the report. */
export interface Subject extends Omit<TargetReport, 'members'> {
  readonly type: Class | undefined;
  readonly rows: readonly Row[];
  /** What was given to it or to the classes above it, and so is meant for it. */
  readonly deployments: readonly Deployment[];
  /** What its container was given, if it is seen through one. */
  readonly containerDeployments: readonly Deployment[] | undefined;
  /** Nothing shows that it has instances of its own, so its subclasses answer to the config for what they inherit. */
  readonly isOnlyBase: boolean;
  /** What the engine throws when asked to weave it. */
  readonly failure: HeddleError | undefined;
}

/** To the engine every plain object is an `Object`. The command calls each by its own name. */
export function signatureIn({ kind, name }: Subject, member: MemberInfo): string {
  return kind === 'object' ? `${name}.${member.name}` : member.signature;
}

export function labelIn(subject: Subject, member: MemberInfo): string {
  return labelOf({ signature: signatureIn(subject, member), kind: member.kind, isStatic: member.isStatic });
}

export function usesOf(deployments: readonly Deployment[]): Interceptor[] {
  return deployments.flatMap(({ advisors }) =>
    advisors.map(({ interceptor }) => interceptor).filter(({ flow }) => !flow),
  );
}

/** A config entry is the same however often its file was loaded. */
export function identityOf({ advice, aspect }: Use): unknown {
  return aspect.entry === undefined ? advice : `${aspect.entry} ${advice.index}`;
}

export function distinct<Item extends Use>(uses: readonly Item[]): Item[] {
  const seen = new Set<unknown>();
  return uses.filter((use) => seen.size < seen.add(identityOf(use)).size);
}
