import { isPlainObject } from '../intrinsics.js';
import { checkPointcutName, expand, Matcher, toPointcut } from '../pointcut/index.js';
import type { NamedPointcuts, ParsedPointcut } from '../pointcut/index.js';
import { HeddleError } from '../errors.js';
import type { Faults, Path } from './faults.js';

export function pointcutAt(given: unknown, path: Path, faults: Faults): ParsedPointcut | undefined {
  if (given === undefined || faults.hasAnyWithin(path)) return undefined;
  return faults.guard(path, () => {
    // In double quotes, the \b of a regular expression has become a backspace.
    if ([given].flat().some((part) => typeof part === 'string' && /[^\P{Cc}\t\n\r]/u.test(part))) {
      throw new HeddleError(
        'ERR_CONFIG',
        "This has a control character, from a \\ between double quotes. Write \\\\, or in YAML use 'single quotes'.",
      );
    }
    return toPointcut(given);
  });
}

/** A faulty one stands as `*`, so that its uses are not reported as well. */
export function namedAt(given: unknown, path: Path, faults: Faults): NamedPointcuts {
  return new Map(
    Object.entries(isPlainObject(given) ? given : {}).map(([name, value]) => {
      faults.guard([...path, name], () => checkPointcutName(name));
      return [name, pointcutAt(value, [...path, name], faults) ?? toPointcut('*')];
    }),
  );
}

/** Checks that every name in a pointcut is known, and that none refers to itself. */
export function matcherAt(
  pointcut: ParsedPointcut,
  named: NamedPointcuts,
  path: Path,
  faults: Faults,
): Matcher | undefined {
  return faults.guard(path, () => new Matcher(expand(pointcut, named)));
}
