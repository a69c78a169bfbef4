import { Advise, before, type Advice, type JoinPoint, type MemberDecoration } from 'heddle';
import { CallError } from './call-error.js';
import { noteDenial } from './calls/failures.js';
import { isThenable } from './calls/results.js';
import { callback, declare, isAsyncFunction, type CommonOptions } from './options.js';

/** The options of {@link authorize}. */
export interface AuthorizeOptions extends CommonOptions {
  /** Only `true` lets the call through. What it throws goes to the caller. A promise needs an asynchronous method. */
  readonly check: (jp: JoinPoint) => boolean | PromiseLike<boolean>;
}

/** Refuses with `ERR_DENIED` every call for which `check` does not give `true`. The default order is -200. */
export function authorize(options: AuthorizeOptions): Advice {
  const settings = declare('authorize', options, { order: -200, needs: { check: callback } });
  const { check } = options;
  const guard = (jp: JoinPoint): void | Promise<void> => {
    let verdict: ReturnType<typeof check>;
    try {
      verdict = check(jp);
    } catch (error) {
      return noteDenial(error);
    }
    if (!isThenable(verdict)) return enforce(verdict, jp);
    return Promise.resolve(verdict).then((given) => enforce(given, jp), noteDenial);
  };
  // As an async function, the advice is refused when weaving a method that cannot wait, and not at its first call.
  return before(options.pointcut, isAsyncFunction(check) ? async (jp) => guard(jp) : guard, settings);
}

/** {@link authorize} on one method. */
export function Authorize(options: AuthorizeOptions): MemberDecoration {
  return Advise(authorize(options));
}

function enforce(verdict: unknown, { signature }: JoinPoint): void {
  if (verdict === true) return;
  const kind = verdict === undefined || verdict === null ? String(verdict) : `a value of type ${typeof verdict}`;
  const hint = verdict === false ? '' : ` The check gave ${kind}, and only true lets a call through.`;
  throw new CallError('ERR_DENIED', `Access to ${signature} was denied.${hint}`);
}
