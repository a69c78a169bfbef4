import { around } from '../advice/advice.js';
import type { Call } from '../advice/chain/call.js';
import { lineageOf } from '../advice/class-notes.js';
import { functionForm, isObject, type AnyFunction } from '../intrinsics.js';
import type { ProceedingJoinPoint } from '../advice/join-point.js';
import { HeddleError, show } from '../errors.js';
import type { Class } from '../pointcut/member.js';
import { WeaveTransaction } from '../weaver/core/transaction.js';
import { hiddenMembersOf } from '../weaver/source/declarations.js';
import { nameOfKey, type MemberInfo } from '../weaver/core/member-info.js';
import { keysOf } from '../weaver/core/properties.js';
import { sourceTokens } from '../weaver/source/tokens.js';
import { markUnique } from './equality.js';
import { InnerDeployment, place, Stage } from './placement.js';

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

    const symbols = [...keysOf({ object: instance, cells: undefined }, true)].filter((key) => typeof key === 'symbol');
    const names = ['*', ...symbols.map((key) => JSON.stringify(nameOfKey(key)))];
    const everything = names.flatMap((name) => [name, `get(${name})`, `set(${name})`]);
    // What the test itself assigns to the mock is not the class's code, and is left as it is.
    const admits = ({ owner, key }: MemberInfo): boolean => owner !== instance && !LEFT_ALONE.includes(key);
    const advice = around(everything, doNothing, { name: 'mock()', order: Infinity });
    place([{ deployment: new InnerDeployment(advice, Stage.idle, { admits }), target: instance }], transaction);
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
  const { arrowFields, dataFields } = hiddenMembersOf(type);
  for (const name of [...arrowFields, ...dataFields]) {
    if (name in instance) continue;
    const value = arrowFields.includes(name) ? idleFunction(type, name) : undefined;
    Object.defineProperty(instance, name, { value, writable: true, enumerable: true, configurable: true });
  }
}

function idleFunction(type: Class, field: string): AnyFunction {
  const texts = Array.from(sourceTokens(type), ({ text }) => text.replace(/^["']|["']$/g, ''));
  // Compilers write a field as `name = async` or `"name", async`, perhaps within a call that keeps the function's name.
  const isAsync = texts.some(
    (text, at) => text === field && /^[=,] (__name \( )?async /.test(texts.slice(at + 1, at + 6).join(' ')),
  );
  return isAsync ? async (): Promise<void> => {} : () => undefined;
}
