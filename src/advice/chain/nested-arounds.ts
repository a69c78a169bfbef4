/** Gives the around advices of one generated chain each a class of join point of its own. */

import { Call, checkArgs, ProceedingCall } from './call.js';
import type { Chain } from './chain.js';
import { generateFunction } from './code-generation.js';

/** V8 inlines no function into itself, so each around advice below the first needs a `proceed` of its own. */
const PROCEEDING_CALL = `
  const proceed = (jp, args) => { const { inner } = jp; return inner(jp.target, args === undefined ? jp.args : checkArgs(args, jp), jp.facts); };
  class ProceedingCall {
    constructor(target, args, facts, inner) {
      this.target = target; this.args = args; this.name = facts.name; this.kind = facts.kind;
      this.typeName = facts.typeName; this.signature = facts.signature; this.facts = facts; this.inner = inner;
    }
    get proceed() { return proceed.bind(undefined, this); }
  }
  Object.setPrototypeOf(ProceedingCall.prototype, Call.prototype);
  new ProceedingCall(undefined, [], {}, () => {});
  return ProceedingCall;`;
const proceedingCalls: (typeof ProceedingCall | undefined)[] = [ProceedingCall];
/** An advice that meets more than four classes of join point becomes slow itself. */
const MAX_PROCEEDING_CALLS = 4;

export function proceedingCallFor({ interceptors }: Chain, at: number): typeof ProceedingCall {
  const depth =
    interceptors.slice(0, at).filter(({ advice }) => advice.kind === 'around').length % MAX_PROCEEDING_CALLS;
  return (
    (proceedingCalls[depth] ??= generateFunction('advice', { Call, checkArgs }, PROCEEDING_CALL)) ?? ProceedingCall
  );
}
