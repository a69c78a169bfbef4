/** For aspects that surround a call's work, and so would do nothing for work that comes after the call has returned. */

import { HeddleError, type JoinPoint, type ProceedingJoinPoint } from 'heddle';
import { hasMethod } from '../options.js';
import { generatorKind, ignore, lazyKind, start, type LazyKind } from './results.js';

/** The iterators over a collection that is already in memory. */
const COLLECTION_ITERATOR = /^\[object (?:Array|Map|Set|String|RegExp String) Iterator]$/;

/** Proceeds, starts a lazy thenable, and refuses a result that the aspect cannot cover. */
export function proceedWhole(aspect: string, jp: ProceedingJoinPoint): Promise<unknown> {
  return whole(aspect, jp, jp.proceed());
}

export function whole(aspect: string, jp: JoinPoint, result: unknown): Promise<unknown> {
  if (generatorKind(result)) throw cannotCover(aspect, jp, 'generator');
  let hasWaited = false;
  const checked = start(result).then((value) => requireCovered(aspect, jp, value, hasWaited));
  // This comes second only if the method's promise was already settled.
  void Promise.resolve().then(() => (hasWaited = true));
  return checked;
}

/**
 * A method that waits and then gives a stream has opened it, as a download does, and that much is covered. One that
 * gives a stream at once has done nothing yet, and an Observable does nothing until it is subscribed to.
 */
export function requireCovered(aspect: string, jp: JoinPoint, value: unknown, hasWaited: boolean): unknown {
  const kind = lazyKind(value);
  if (kind === undefined || kind === 'Response') return value;
  if (hasWaited && kind !== 'generator' && kind !== 'Observable') return value;
  if (COLLECTION_ITERATOR.test(Object.prototype.toString.call(value))) return value;
  // Nobody will listen to a stream that is refused, and an error that is not heard ends the process.
  if (kind === 'stream' && hasMethod(value, 'on')) (value as NodeJS.EventEmitter).on('error', ignore);
  throw cannotCover(aspect, jp, kind);
}

function cannotCover(aspect: string, { signature }: JoinPoint, kind: LazyKind): HeddleError {
  const fix =
    kind === 'Observable'
      ? 'Return firstValueFrom(…) or lastValueFrom(…) of it, or leave the method out of the pointcut.'
      : 'Read it to its end inside the method, or leave the method out of the pointcut and advise the one that fetches each item.';
  const article = /^[aiO]/.test(kind) ? 'an' : 'a';
  return new HeddleError(
    'ERR_ASPECT',
    `${aspect} cannot cover ${signature}, which returns ${article} ${kind}, whose work comes after the call. ${fix}`,
  );
}
