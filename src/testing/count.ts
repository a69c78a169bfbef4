import { HeddleError, show } from '../errors.js';
import { plural } from './format.js';

/** How many calls an interaction expects. A bound that was not given is `undefined`. */
export interface Count {
  readonly min?: number | undefined;
  readonly max?: number | undefined;
}

/** Adds bounds to a count, each of which may be given once. */
export function narrow(owner: string, count: Count, bounds: Count): Count {
  for (const [side, bound] of Object.entries(bounds) as [keyof Count, number][]) {
    if (!(Number.isInteger(bound) && bound >= 0) && !(side === 'max' && bound === Infinity)) {
      throw new HeddleError('ERR_ASPECT', `${owner} needs a whole number, 0 or more, but got ${show(bound)}.`);
    }
    if (count[side] !== undefined) {
      throw new HeddleError(
        'ERR_ASPECT',
        `${owner} was called on an interaction that already expects ${describeCount(count)}. For further calls, declare another with on().`,
      );
    }
  }
  const narrowed = { ...count, ...bounds };
  const { min = 0, max = Infinity } = narrowed;
  if (min <= max) return narrowed;
  throw new HeddleError('ERR_ASPECT', `${owner} asks for at least ${min} and at most ${max}. Swap them, or fix one.`);
}

export function describeCount({ min = 0, max = Infinity }: Count): string {
  if (max === 0) return 'no calls';
  if (min === max) return `exactly ${plural(min, 'call')}`;
  if (max === Infinity) return min === 0 ? 'any number of calls' : `at least ${plural(min, 'call')}`;
  return min === 0 ? `at most ${plural(max, 'call')}` : `${min} to ${max} calls`;
}
