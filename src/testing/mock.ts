import { around, lineageOf, type Call, type ProceedingJoinPoint } from '../advice/index.js';
import { functionForm, isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import { deployOn, WeaveTransaction } from '../weaver/index.js';
import { declarationsOf, functionLike, keysOf, nameOfKey, type MemberInfo } from '../weaver/inspect.js';
import { HeddleError, show } from '../errors.js';
import { markUnique } from './equality.js';
import { InnerDeployment, Stage } from './inner-deployment.js';

/** The platform calls these to print or convert any object, and needs a real answer. */
const LEFT_ALONE: readonly PropertyKey[] = [Symbol.toStringTag, Symbol.for('nodejs.util.inspect.custom')];

/**
 * Makes an instance without running the constructor. Its methods and accessors do nothing until a spy stubs them: an
 * `async` method resolves to `undefined`, and a generator yields nothing. It stays so after `restoreAll()`.
 *
 * @example
 * ```ts
 * const mailer = mock(Mailer);
 * using s = spy(mailer);
 * s.on('send').times(1).returns('sent');
 * ```
 */
export function mock<Instance extends object>(type: Class<Instance> | { readonly prototype: Instance }): Instance {
  const prototype: unknown = typeof type === 'function' ? type.prototype : undefined;
  if (!isObject(prototype)) {
    throw new HeddleError('ERR_UNWEAVABLE', `mock() needs a class, but got ${show(type)}. For an object, use spy().`);
  }
  return WeaveTransaction.weave((transaction) => {
    const instance = Object.create(prototype) as Instance;
    markUnique(instance);
    for (const each of lineageOf(type as Class)) addFields(instance, each);

    const symbols = [...keysOf(instance, true)].filter((key) => typeof key === 'symbol');
    const names = ['*', ...symbols.map((key) => JSON.stringify(nameOfKey(key)))];
    const everything = names.flatMap((name) => [name, `get(${name})`, `set(${name})`]);
    // What the test itself assigns to the mock is not the class's code, and is left as it is.
    const admits = ({ owner, key }: MemberInfo): boolean => owner !== instance && !LEFT_ALONE.includes(key);
    const advice = around(everything, doNothing, { name: 'mock()', order: Infinity });
    deployOn(instance, new InnerDeployment(advice, Stage.idle, { admits }), transaction);
    return instance;
  });
}

function doNothing(jp: ProceedingJoinPoint): unknown {
  const { declared, key } = (jp as unknown as Call).facts.member as MemberInfo;
  const form = declared && functionForm(declared);
  if (form === 'GeneratorFunction' || key === Symbol.iterator) return (function* (): Generator {})();
  if (form === 'AsyncGeneratorFunction' || key === Symbol.asyncIterator)
    return (async function* (): AsyncGenerator {})();
  return undefined;
}

/** Gives the mock the fields that the constructor would have, as far as the class's source shows them. */
function addFields(instance: object, type: Class): void {
  const fields = declarationsOf(type).members.filter(
    ({ form, isStatic, name }) => form === 'field' && !isStatic && !name.startsWith('#'),
  );
  // A field that is declared and then assigned has its function from the later of the two.
  for (const [name, fn] of new Map(fields.map(({ name, fn }) => [name, fn]))) {
    if (name in instance) continue;
    Object.defineProperty(instance, name, {
      value: fn && functionLike(fn),
      writable: true,
      enumerable: true,
      configurable: true,
    });
  }
}
