import { HeddleError, show } from '../errors.js';
import type { AnnotationKey, Member, MemberKind } from '../pointcut/member.js';
import { internally, isArray } from './intrinsics.js';
import type { JoinPoint, ProceedingJoinPoint } from './join-point.js';

/** What all calls of one member share. It is worked out when weaving. */
export interface CallFacts {
  readonly name: string;
  readonly kind: MemberKind;
  readonly typeName: string;
  readonly signature: string;
  readonly isAsync: boolean;
  readonly member: Member;
  /** Only a write has this, in facts of its own. */
  readonly previous: (() => unknown) | undefined;
}

/** Runs the rest of a chain on a join point of its own, which gets a copy of `args`. */
export type Inner = (target: unknown, args: ArrayLike<unknown>, facts: CallFacts) => unknown;

/**
 * The one join point class. A class for each method would make every advice megamorphic. Its fields are only declared,
 * because field initialisers use up V8's budget for inlining, and inlining is what lets it drop the allocation.
 */
export class Call implements JoinPoint {
  declare readonly target: unknown;
  declare args: unknown[];
  declare readonly name: string;
  declare readonly kind: MemberKind;
  declare readonly typeName: string;
  declare readonly signature: string;
  declare readonly facts: CallFacts;
  declare readonly inner: Inner | undefined;

  constructor(target: unknown, args: unknown[], facts: CallFacts, inner?: Inner) {
    this.target = target;
    this.args = args;
    this.name = facts.name;
    this.kind = facts.kind;
    this.typeName = facts.typeName;
    this.signature = facts.signature;
    this.facts = facts;
    this.inner = inner;
  }

  /** A getter, so that `proceed` still works once destructured or passed on. */
  get proceed(): ProceedingJoinPoint['proceed'] | undefined {
    const { inner } = this;
    if (inner === undefined) return undefined;
    return (args) => inner(this.target, args === undefined ? this.args : checkArgs(args, this), this.facts);
  }

  get isStatic(): boolean {
    return this.facts.member.isStatic;
  }

  get isAsync(): boolean {
    return this.facts.isAsync;
  }

  get paramNames(): readonly (string | undefined)[] {
    return internally(() => this.facts.member.paramNames);
  }

  get previous(): unknown {
    return this.facts.previous?.();
  }

  annotation<Value>(annotation: AnnotationKey<Value>): Value | undefined {
    return internally(() => this.facts.member.annotation(annotation));
  }

  hasAnnotation(annotation: AnnotationKey): boolean {
    return internally(() => this.facts.member.hasAnnotation(annotation));
  }
}

function checkArgs(args: unknown, { signature }: Call): unknown[] {
  if (isArray(args)) return args;
  throw new HeddleError(
    'ERR_ASPECT',
    `proceed() on ${signature} was given ${show(args)}. Give it an array of arguments, or nothing to keep them.`,
  );
}
