/** Notices when a woven class has been changed by other hands: a mixin added, a method replaced, a spy taken off. */

import { generateFunction } from '../../advice/chain/code-generation.js';
import type { WeaveTarget } from '../core/target.js';

type Check = (prototype: object, keys: readonly PropertyKey[], values: readonly unknown[]) => () => boolean;

/** One piece of code for each class, and for each number of methods that it has had. V8 then folds the reads away. */
const generated = new WeakMap<WeaveTarget, Check[]>();

/** Returns a test of whether the prototype is still as it is now. It is fast enough to run on each construction. */
export function watchPrototype(target: WeaveTarget): () => boolean {
  const prototype = target.object;
  const methods = [...target.shadows.keys()].filter(
    (key) => 'value' in (Reflect.getOwnPropertyDescriptor(prototype, key) ?? {}),
  );
  const values = methods.map((key) => Reflect.get(prototype, key) as unknown);
  const checks = generated.get(target) ?? [];
  generated.set(target, checks);
  const check = (checks[methods.length] ??= generateCheck(methods.length) ?? loopCheck);
  const hasSameMethods = check(prototype, methods, values);
  const count = countEnumerable(prototype);
  return () => hasSameMethods() && countEnumerable(prototype) === count;
}

function generateCheck(count: number): Check | undefined {
  const indexes = Array.from({ length: count }, (_, index) => index);
  const list = (item: (index: number) => string, separator = ''): string => indexes.map(item).join(separator);
  return generateFunction<Check>(
    'drift',
    {},
    `return (prototype, keys, values) => {
      ${list((at) => `const key${at} = keys[${at}], value${at} = values[${at}];`)}
      return () => ${list((at) => `prototype[key${at}] === value${at} && `)} true;
    };`,
  );
}

const loopCheck: Check = (prototype, keys, values) => () => {
  for (let at = 0; at < keys.length; at++) if (Reflect.get(prototype, keys[at]!) !== values[at]) return false;
  return true;
};

/** `Object.assign` makes enumerable members, which a class has none of its own. */
function countEnumerable(prototype: object): number {
  let count = 0;
  for (const _ in prototype) count++;
  return count;
}
