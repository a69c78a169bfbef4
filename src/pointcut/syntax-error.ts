import { HeddleError } from '../errors.js';

/** Raises a fault at an offset into the text being read. */
export type Fail = (at: number, cause: string, fix: string) => never;

export function syntaxError(expression: string, at: number, cause: string, fix: string): HeddleError {
  // One space for each line break or control character keeps the caret in place, and the text on its line.
  const line = expression.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ');
  return new HeddleError('ERR_POINTCUT_SYNTAX', `Bad pointcut: ${cause}.\n  ${line}\n  ${' '.repeat(at)}^\n  ${fix}`);
}

export function failIn(expression: string): Fail {
  return (at, cause, fix) => {
    throw syntaxError(expression, at, cause, fix);
  };
}
