import { HeddleError, show } from '../../errors.js';
import type { AnnotationKey, Member, MemberKind } from '../../pointcut/member.js';
import { internally, isArray } from '../../intrinsics.js';
import type { JoinPoint, ProceedingJoinPoint } from '../join-point.js';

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

/** Gives a printed join point its label, which a minifier cannot change. */
const { JoinPoint: Printed } = { JoinPoint: class {} };

/**
 * The join point. A class for each method would make every advice megamorphic. Its fields are only declared,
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

  constructor(target: unknown, args: unknown[], facts: CallFacts) {
    this.target = target;
    this.args = args;
    this.name = facts.name;
    this.kind = facts.kind;
    this.typeName = facts.typeName;
    this.signature = facts.signature;
    this.facts = facts;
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

  /** Its public data. */
  toJSON(): object {
    const { signature, typeName, name, kind, isStatic, isAsync, paramNames, args, target } = this;
    const write = kind === 'set' && { previous: this.previous };
    return { signature, typeName, name, kind, isStatic, isAsync, paramNames, args, ...write, target };
  }

  /** What `console.log` shows. */
  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return Object.assign(new Printed(), this.toJSON());
  }
}

/** What around advice gets. It inherits from `Call` by hand, because V8 never drops what a derived constructor makes. */
export class ProceedingCall {
  declare readonly target: unknown;
  declare args: unknown[];
  declare readonly name: string;
  declare readonly kind: MemberKind;
  declare readonly typeName: string;
  declare readonly signature: string;
  declare readonly facts: CallFacts;
  declare readonly inner: Inner;

  constructor(target: unknown, args: unknown[], facts: CallFacts, inner: Inner) {
    this.target = target;
    this.args = args;
    this.name = facts.name;
    this.kind = facts.kind;
    this.typeName = facts.typeName;
    this.signature = facts.signature;
    this.facts = facts;
    this.inner = inner;
  }

  /** It is bound, so that it still works once destructured or passed on. */
  get proceed(): ProceedingJoinPoint['proceed'] {
    return proceed.bind(undefined, this);
  }
}

Object.setPrototypeOf(ProceedingCall.prototype, Call.prototype);

// While a field has held objects of only one layout, V8 checks each new one against that. These spare every call the check.
void new Call(undefined, [], {} as CallFacts);
void new ProceedingCall(undefined, [], {} as CallFacts, () => undefined);

/** V8 has to keep every closure and every `this` that is on the stack, so the join point is neither. */
const proceed = (jp: ProceedingCall, args?: unknown[]): unknown => {
  const { inner } = jp;
  return inner(jp.target, args === undefined ? jp.args : checkArgs(args, jp), jp.facts);
};

export function checkArgs(args: unknown, { signature }: ProceedingCall): unknown[] {
  if (isArray(args)) return args;
  throw new HeddleError(
    'ERR_ASPECT',
    `proceed() on ${signature} was given ${show(args)}. Give it an array of arguments, or nothing to keep them.`,
  );
}
