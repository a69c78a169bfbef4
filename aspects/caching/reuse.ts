/** Decides whether a result can be given to more than one caller. */

import { HeddleError, type JoinPoint } from 'heddle';
import { generatorKind, lazyKind } from '../calls/results.js';
import { warn } from '../runtime/host.js';
import { types } from '../runtime/types.js';

/** Whether a result is kept, is only given to the callers that are already waiting for it, or is its own caller's alone. */
export type Reuse = 'keep' | 'share' | 'none';
export type ReusePolicy = (value: unknown, jp: JoinPoint) => Reuse;

/** How many values of a result are looked at, nearest first. */
const MOST_SEARCHED = 200;

export function reusePolicy(unless: ((result: unknown, jp: JoinPoint) => boolean) | undefined): ReusePolicy {
  const warnedOf = new Set<string>();
  return (value, jp) => {
    if (generatorKind(value))
      throw cannotCache(jp, 'returns a generator, which can be read only once', 'Return an array.');
    const isUnwanted = unless?.(value, jp);
    const kind = readOnceKind(value);
    if (!kind) return isUnwanted ? 'share' : 'keep';
    if (!isUnwanted && !warnedOf.has(jp.signature)) {
      warnedOf.add(jp.signature);
      warn(
        `cache does not keep the result of ${jp.signature}, as its ${kind} can be read only once. Return what is read from it.`,
      );
    }
    return 'none';
  };
}

export function cannotCache({ signature }: JoinPoint, cause: string, fix: string): HeddleError {
  return new HeddleError('ERR_ASPECT', `cache cannot cover ${signature}, as it ${cause}. ${fix}`);
}

/** Clients often give a stream as a property of a plain result, so plain objects and arrays are searched too. */
function readOnceKind(result: unknown): string | undefined {
  const values = [result];
  for (const value of values) {
    if (typeof value !== 'object' || value === null || types().isProxy(value)) continue;
    const kind = lazyKind(value);
    // Each subscriber reads an Observable from the start, or as its author has chosen to share it.
    if (kind && kind !== 'Observable') return kind;
    const room = MOST_SEARCHED - values.length;
    if (room <= 0 || !(Array.isArray(value) || isPlain(value))) continue;
    const keys = Array.isArray(value) ? Array(Math.min(value.length, room)).keys() : Object.keys(value).slice(0, room);
    for (const key of keys) values.push(Reflect.getOwnPropertyDescriptor(value, key)?.value);
  }
  return undefined;
}

function isPlain(object: object): boolean {
  const prototype = Reflect.getPrototypeOf(object);
  return prototype === null || Reflect.getPrototypeOf(prototype) === null;
}
