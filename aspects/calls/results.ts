/** Tells apart the kinds of thing that a method can return or throw. */

import { hasMethod } from '../options.js';
import { types } from '../runtime/types.js';

/** A result whose work, or part of it, is done only as the caller reads it. */
export type LazyKind = 'generator' | 'async generator' | 'iterator' | 'stream' | 'Observable' | 'Response';

export function ignore(): void {}

export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && types().isPromise(value);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return hasMethod(value, 'then');
}

/** Gives a plain promise. A lazy thenable, such as a query builder, starts now, in the context of the running code. */
export function start(result: unknown): Promise<unknown> {
  if (!isThenable(result) || Reflect.getPrototypeOf(result) === Promise.prototype) return Promise.resolve(result);
  return new Promise((resolve, reject) => void result.then(resolve, reject));
}

/** It goes by the tag, since an advised generator's iterator only inherits from the real one's prototype. */
export function generatorKind(value: unknown): 'Generator' | 'AsyncGenerator' | undefined {
  if (typeof value !== 'object' || value === null || types().isProxy(value)) return undefined;
  const tag: unknown = Reflect.get(value, Symbol.toStringTag);
  return tag === 'Generator' || tag === 'AsyncGenerator' ? tag : undefined;
}

/** It goes by shape, so that every library's streams and Observables count. A Proxy may claim any shape, or throw. */
export function lazyKind(value: unknown): LazyKind | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || types().isProxy(value)) return undefined;
  const generator = generatorKind(value);
  if (generator) return generator === 'Generator' ? 'generator' : 'async generator';
  if ('subscribe' in value && isObservable(value)) return 'Observable';
  if ('bodyUsed' in value && hasMethod(value, 'clone')) return 'Response';
  if ('getReader' in value && hasMethod(value, 'getReader')) return 'stream';
  if ('pipe' in value && hasMethod(value, 'pipe') && hasMethod(value, 'read')) return 'stream';
  if (Symbol.asyncIterator in value) return 'iterator';
  return Symbol.iterator in value && 'next' in value && hasMethod(value, 'next') ? 'iterator' : undefined;
}

/** A Subject or a state store can be subscribed to as well, but subscribing starts no work there. */
function isObservable(value: object): boolean {
  const interop = (Symbol as { observable?: symbol }).observable ?? '@@observable';
  const holdsState = ['next', 'getState', 'getSnapshot'].some((method) => hasMethod(value, method));
  return hasMethod(value, 'subscribe') && (hasMethod(value, 'pipe') || interop in value) && !holdsState;
}

export function messageOf(error: unknown): string {
  try {
    const { message, code } = Object(error) as { message?: unknown; code?: unknown };
    return [message, code].find((each): each is string => typeof each === 'string' && each !== '') ?? String(error);
  } catch {
    return 'an unprintable value';
  }
}
