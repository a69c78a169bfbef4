/**
 * Takes a call to every spy that covers it. Were each spy one around advice, an outer one's stub would hide the call
 * from an inner one, whose `never()` would then pass. So each watch only notes the call, and one advice acts for all.
 */

import { around, type Call, type Interceptor, type ProceedingJoinPoint } from '../advice/index.js';
import { internally } from '../intrinsics.js';
import { noteOutcome, tick, type LoggedCall, type WatchInfo } from './call-log.js';
import type { Answer } from './answers.js';
import type { Expectation } from './expectation.js';
import { InnerDeployment, Stage } from './inner-deployment.js';
import type { Script } from './script.js';

type Watch = WatchInfo & { readonly script: Script };

/** Nothing runs between the notes on a call and its dispatch, so these are always of one call. */
let noted: Watch[] = [];
/** How many inspections are under way, one within another. */
let inspecting = 0;

export const DISPATCH: Interceptor = new InnerDeployment(
  around('*', dispatch, { name: 'spy', order: Infinity }),
  Stage.answer,
).advisors[0]!.interceptor;

export function note(watch: Watch): void {
  // Array.prototype.push may be spied on.
  noted[noted.length] = watch;
}

/** Runs work that looks at arguments. The spied getters and methods that it calls keep their stubs, but do not count. */
export function inspect<Result>(work: () => Result): Result {
  inspecting++;
  try {
    return internally(work);
  } finally {
    inspecting--;
  }
}

function dispatch(jp: ProceedingJoinPoint): unknown {
  const watches = noted;
  noted = [];
  // A matcher may call the very member that it is a matcher for, and that has to end somewhere.
  if (watches.length === 0 || inspecting > 1) return jp.proceed();
  const call: LoggedCall = {
    record: { name: jp.name, target: jp.target, args: internally(() => [...jp.args]), outcome: { status: 'pending' } },
    member: (jp as unknown as Call).facts.member,
    signature: jp.signature,
    watches,
    time: tick(),
  };
  const run = (answer: Answer | undefined): unknown => (answer ? answer(jp) : jp.proceed());
  if (inspecting > 0) return run(inspect(() => foresee(call)));
  return noteOutcome(call, () => run(inspect(() => decide(call))));
}

function decide(call: LoggedCall): Answer | undefined {
  const verdicts = scriptsOf(call).map((script) => script.receive(call));
  const failures = verdicts.flatMap(({ failure }) => failure ?? []);
  // A stack holds ten frames, and those that matter are the caller's.
  for (const failure of failures) Error.captureStackTrace(failure, dispatch);
  if (failures.length > 0) throw failures[0];
  return answering(verdicts.map(({ expectation }) => expectation))?.answers.take();
}

function foresee(call: LoggedCall): Answer | undefined {
  return answering(scriptsOf(call).map((script) => script.choose(call)))?.answers.peek();
}

function scriptsOf({ watches }: LoggedCall): Script[] {
  return [...new Set(watches.map((watch) => (watch as Watch).script))];
}

function answering(chosen: readonly (Expectation | undefined)[]): Expectation | undefined {
  return chosen.filter((each) => each?.answers.peek()).sort((a, b) => a!.time - b!.time)[0];
}
