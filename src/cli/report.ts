/** What the command asks of the process that imports the user's modules, and what it gets back. All of it is JSON. */

import type { MemberKind } from '../pointcut/index.js';
import type { AdviceSummary } from '../weaver/index.js';

export interface Request {
  /** Absolute, as all paths here are. */
  readonly modules: readonly string[];
  /** The exports to call and await, each once its module has loaded. */
  readonly setups: readonly { readonly file: string; readonly name: string }[];
  readonly config: string | undefined;
  readonly tsconfig: string | undefined;
  readonly why: string | undefined;
  readonly pointcut: string | undefined;
}

export type Answer = { readonly report: Report } | { readonly failure: string };

/** Its paths are relative to the working folder, with forward slashes. */
export interface Report {
  readonly targets: readonly TargetReport[];
  /** Every advice that was found, whether it runs anywhere or not. */
  readonly advice: readonly AdviceReport[];
  readonly findings: readonly Finding[];
  /** What could not be looked into. */
  readonly notes: readonly string[];
  readonly why?: readonly WhyReport[] | undefined;
}

/** A class as one way of weaving has it, a woven object, or the functions of a module. */
export interface TargetReport {
  readonly name: string;
  readonly kind: 'class' | 'object' | 'module';
  readonly file: string | undefined;
  readonly line: number | undefined;
  /** The container or the object that it is seen through. */
  readonly via: string | undefined;
  readonly members: readonly MemberReport[];
}

export interface MemberReport {
  readonly name: string;
  readonly signature: string;
  readonly kind: MemberKind;
  readonly isStatic: boolean;
  /** Set for a field whose function the class did not write. */
  readonly isHeld: true | undefined;
  /** What runs, outermost first. */
  readonly advice: readonly RunningAdvice[];
  /** What selects it, and does not run. */
  readonly missed: readonly MissedAdvice[];
}

export interface AdviceReport extends AdviceSummary {
  readonly aspect: string;
  /** As `file:line`. */
  readonly declaredAt: string | undefined;
  readonly configuredAt: string | undefined;
}

export interface RunningAdvice extends AdviceReport {
  readonly wovenBy: 'weaver' | 'container' | 'class' | 'object' | 'member';
  /** The decorator that put it there, if one did. */
  readonly decorator: DecoratorReport | undefined;
  /** Whether it runs only in some control flows. */
  readonly isConditional: boolean;
}

export interface DecoratorReport {
  /** As it is written, with its `@`. */
  readonly name: string;
  /** As `file:line`. */
  readonly at: string | undefined;
}

export interface MissedAdvice extends AdviceReport {
  readonly reason: string;
}

export interface Finding {
  readonly kind: 'unmatched' | 'async' | 'unreached' | 'unwoven' | 'unweavable' | 'rule' | 'lock';
  readonly message: string;
  readonly at: string | undefined;
  readonly details: readonly string[];
}

/** How every pointcut stands to one member. */
export interface WhyReport {
  readonly member: string;
  /** Where its class is. */
  readonly file: string | undefined;
  readonly line: number | undefined;
  readonly via: string | undefined;
  readonly pointcuts: readonly {
    /** The pointcut of `--pointcut` has none. */
    readonly advice: AdviceReport | undefined;
    readonly outcome: 'runs' | 'missed' | 'selected' | 'not selected';
    readonly reason: string | undefined;
    readonly verdict: Verdict | undefined;
  }[];
}

export interface Verdict {
  readonly text: string;
  readonly result: 'holds' | 'fails' | 'depends';
  readonly parts: readonly Verdict[];
}

/** Tells apart the members that share a signature, such as a getter and its setter. */
export function labelOf({ signature, kind, isStatic }: Pick<MemberReport, 'signature' | 'kind' | 'isStatic'>): string {
  return `${isStatic ? 'static ' : ''}${kind === 'method' || kind === 'new' ? '' : `${kind} `}${signature}`;
}

/** Sorts by code unit, which is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
