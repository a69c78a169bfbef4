import { toPointcut, type ParsedPointcut } from '../pointcut/pointcut.js';
import { checkOptions } from './options.js';
import { captureOrigin } from './origin.js';

/** When an advice runs. */
export type AdviceKind = 'around' | 'before' | 'after' | 'afterReturning' | 'afterThrowing';

/** The options of one advice. */
export interface AdviceOptions {
  /** Lower is further out. The default is the aspect's order, or 0. */
  readonly order?: number | undefined;
  /** Names the advice in `explain` and in errors. */
  readonly name?: string | undefined;
  /** Makes every method that the advice selects asynchronous, so that advice on it may return promises. */
  readonly async?: boolean | undefined;
  /** Makes it an error, from `verify()` at the latest, if the advice matches nothing. */
  readonly required?: boolean | undefined;
  /** Makes it an error, and not a warning, if the advice selects a member whose calls may go unadvised. Use it for guards. */
  readonly strict?: boolean | undefined;
}

/** One advice as its author wrote it, whether by function or by decorator. */
export interface Declaration {
  readonly kind: AdviceKind;
  readonly pointcut: ParsedPointcut | undefined;
  readonly options: AdviceOptions;
  readonly origin: string | undefined;
}

export function declare(owner: string, kind: AdviceKind, pointcut: unknown, options: unknown = {}): Declaration {
  checkOptions(owner, options, {
    order: 'a number',
    name: 'a string',
    async: 'true or false',
    required: 'true or false',
    strict: 'true or false',
  });
  return {
    kind,
    pointcut: pointcut === undefined ? undefined : toPointcut(pointcut),
    options: { ...(options as AdviceOptions) },
    origin: captureOrigin(),
  };
}
