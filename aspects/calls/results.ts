/** Tells apart the kinds of thing that a method can return or throw. */

import { types } from 'node:util';
import { HeddleError, type ProceedingJoinPoint } from 'heddle';
import { CallError } from '../call-error.js';
import { hasMethod } from '../options.js';

export function ignore(): void {}

export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && types.isPromise(value);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return hasMethod(value, 'then');
}

/** It goes by the tag, since an advised generator's iterator only inherits from the real one's prototype. */
export function generatorKind(value: unknown): 'Generator' | 'AsyncGenerator' | undefined {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return undefined;
  const tag: unknown = Reflect.get(value, Symbol.toStringTag);
  return tag === 'Generator' || tag === 'AsyncGenerator' ? tag : undefined;
}

/** A generator's body runs after its call has returned, where an aspect that surrounds the call would do nothing. */
export function proceedWhole(aspect: string, jp: ProceedingJoinPoint): unknown {
  const result = jp.proceed();
  if (generatorKind(result)) throw cannotCover(aspect, jp);
  if (!isPromise(result)) return result;
  // Under `async: true`, a synchronous generator comes in a promise.
  return Promise.resolve(result).then((value) => {
    if (generatorKind(value) === 'Generator') throw cannotCover(aspect, jp);
    return value;
  });
}

function cannotCover(aspect: string, jp: ProceedingJoinPoint): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `${aspect} cannot cover ${jp.signature}, which returns a generator. Leave it out of the pointcut, and advise the method that fetches each item.`,
  );
}

/** Whether an error may be the fault of the thing called. A refusal or a misused aspect would only come again. */
export function mayBeTransient(error: unknown): boolean {
  if (error instanceof CallError) return error.code !== 'ERR_DENIED' && error.code !== 'ERR_INVALID_ARGUMENTS';
  return !(error instanceof HeddleError);
}

export function messageOf(error: unknown): string {
  try {
    const { message, code } = Object(error) as { message?: unknown; code?: unknown };
    return [message, code].find((each): each is string => typeof each === 'string' && each !== '') ?? String(error);
  } catch {
    return 'an unprintable value';
  }
}
