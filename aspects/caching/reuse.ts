/** Decides whether a result can be given to more than one caller. */

import { HeddleError, type JoinPoint } from 'heddle';
import { generatorKind, lazyKind } from '../calls/results.js';
import { hasMethod } from '../options.js';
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

/** Clients often give a stream as a part of a result, so its parts are searched too. */
function readOnceKind(result: unknown): string | undefined {
  const values = [result];
  for (const value of values) {
    if (!isVisible(value)) continue;
    const kind = lazyKind(value);
    // Each subscriber reads an Observable from the start, or as its author has chosen to share it.
    if (kind && kind !== 'Observable') return kind;
    const room = MOST_SEARCHED - values.length;
    if (room > 0 && !kind) values.push(...partsOf(value, room));
  }
  return undefined;
}

function partsOf(value: object, most: number): unknown[] {
  if (types().isMap(value) || types().isSet(value)) {
    const items = (types().isMap(value) ? Map : Set).prototype.values.call(value);
    return Array.from({ length: Math.min(value.size, most) }, (): unknown => items.next().value);
  }
  if (ArrayBuffer.isView(value)) return [];
  const keys = Array.isArray(value) ? Array(Math.min(value.length, most)).keys() : Object.keys(value).slice(0, most);
  const parts = Array.from<PropertyKey, unknown>(
    keys,
    (key): unknown => Reflect.getOwnPropertyDescriptor(value, key)?.value,
  );
  // An instance may be a client, which leads to connections and logs. So only a body that it holds itself counts.
  return Array.isArray(value) || isPlain(value) ? parts : parts.filter(isBody);
}

/** A socket, a logger and the like can be written to as well, and are there to be shared. */
function isBody(value: unknown): boolean {
  if (!isVisible(value)) return false;
  const kind = lazyKind(value);
  return kind === 'Response' || (kind === 'stream' && !hasMethod(value, 'write'));
}

function isVisible(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !types().isProxy(value);
}

function isPlain(object: object): boolean {
  const prototype = Reflect.getPrototypeOf(object);
  return prototype === null || Reflect.getPrototypeOf(prototype) === null;
}
