import { isPromise, whenSettled } from '../advice/index.js';
import type { Member } from '../pointcut/index.js';
import { format } from './format.js';

/** How a call ended. One that returned a promise is `pending` until that settles, and then has its value or its error. */
export type CallOutcome<Value = unknown> =
  | {
      /** It returned, or its promise was fulfilled. */
      readonly status: 'returned';
      /** The result. */
      readonly value: Value;
    }
  | {
      /** It threw, or its promise was rejected. */
      readonly status: 'threw';
      /** What was thrown. */
      readonly error: unknown;
    }
  | {
      /** It has not ended. */
      readonly status: 'pending';
    };

/** One call that a spy saw, stubbed or not. */
export interface RecordedCall<Target = unknown, Args extends unknown[] = unknown[], Value = unknown> {
  /** The member's name. */
  readonly name: string;
  /** The call's `this`. */
  readonly target: Target;
  /** The very values that reached the spy, not copies of them. */
  readonly args: Args;
  /** Reads the present state, so a `pending` call may be looked at again later. */
  readonly outcome: CallOutcome<Value>;
}

/** One pointcut of one spy, as a call and an interaction know it. */
export interface WatchInfo {
  readonly label: string;
  readonly script: { readonly isClosed: boolean; checkOpen(owner: string): void };
  /** Whether the pointcut selects every call of the member. */
  covers(member: Member): boolean;
}

/** A call, with what a spy needs to know of it besides. */
export interface LoggedCall {
  readonly record: Omit<RecordedCall, 'outcome'> & { outcome: CallOutcome };
  readonly member: Member;
  readonly signature: string;
  /** The watches, of any spy, whose pointcuts selected it. */
  readonly watches: readonly WatchInfo[];
  /** Its place among the calls and the declarations of all spies. */
  readonly time: number;
}

let time = 0;

export function tick(): number {
  return ++time;
}

/** Runs a call and notes how it ends. As with after-advice, a promise is replaced, so that an unhandled rejection is still reported. */
export function noteOutcome({ record }: LoggedCall, run: () => unknown): unknown {
  const returned = (value: unknown): unknown => {
    record.outcome = { status: 'returned', value };
    return value;
  };
  const threw = (error: unknown): never => {
    record.outcome = { status: 'threw', error };
    throw error;
  };
  let result: unknown;
  try {
    result = run();
  } catch (error) {
    threw(error);
  }
  return isPromise(result) ? whenSettled(result, returned, threw) : returned(result);
}

export function describeCall({ member, signature, record: { args } }: LoggedCall): string {
  const list = args.map(format).join(', ');
  if (member.kind === 'get') return signature;
  if (member.kind === 'set') return `${signature} = ${list}`;
  return `${member.kind === 'new' ? `new ${member.typeName}` : signature}(${list})`;
}
