import { HeddleError, show } from '../errors.js';
import { isPlainObject } from '../intrinsics.js';

const CHECKS = {
  'a number': (value: unknown) => typeof value === 'number' && !Number.isNaN(value),
  'a string': (value: unknown) => typeof value === 'string',
  'true or false': (value: unknown) => typeof value === 'boolean',
  'an object': isPlainObject,
  anything: () => true,
};

/** Refuses unknown keys too: a misspelt `deep` or `required` would otherwise leave advice silently off. */
export function checkOptions(owner: string, options: unknown, expected: Record<string, keyof typeof CHECKS>): void {
  const refuse = (message: string): never => {
    throw new HeddleError('ERR_ASPECT', message);
  };
  const names = (): string => Object.keys(expected).join(', ');
  if (!isPlainObject(options))
    return refuse(`${owner} takes an object of options (${names()}), but got ${show(options)}.`);
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(expected, key)) refuse(`${owner} has no option ${show(key)}. Its options are ${names()}.`);
    const wanted = expected[key]!;
    if (value !== undefined && !CHECKS[wanted](value)) {
      refuse(`The option ${key} of ${owner} must be ${wanted}, but is ${show(value)}.`);
    }
  }
}
