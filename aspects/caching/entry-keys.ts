/** Says which entry a call's result belongs in. */

import { HeddleError, type JoinPoint } from 'heddle';
import { chosenKey, chosenValue, identityOf, keyOf } from '../calls/keys.js';
import type { KeyFunction } from '../options.js';

/** Where one call's result belongs, written out. */
export interface EntryKey {
  readonly id: string;
  /** What `evict` knows it by. Several entries may have one tag. */
  readonly tag: string;
}

/** The keys of one cache. A key has a prefix, for the method and the instance, and then values. */
export class EntryKeys {
  readonly #key: KeyFunction | undefined;
  /** Whether other processes must arrive at the same keys. */
  readonly #isShared: boolean;
  readonly #prefixes = new WeakMap<object, Map<string, string>>();
  readonly #staticPrefixes = new WeakMap<object, Map<string, string>>();
  /** With `key`, the last method of an instance that was asked for, which is most often the next one too. */
  #last: { readonly prototype: object; readonly signature: string; readonly prefix: string } | undefined;

  constructor(key: KeyFunction | undefined, isShared: boolean) {
    this.#key = key;
    this.#isShared = isShared;
  }

  /** What `key` gives, which is never `undefined` if there is a `key`. */
  chosenBy(jp: JoinPoint): unknown {
    return this.#key && chosenValue(this.#key, 'cache', jp);
  }

  /** The arguments, or what `key` gives. */
  valuesOf(jp: JoinPoint): readonly unknown[] {
    return this.#key ? [this.chosenBy(jp)] : jp.args;
  }

  /** It is remembered, since to build and hash a string would cost more than all the rest of a hit. */
  prefixOf(jp: JoinPoint): string {
    const { target, signature } = jp;
    const last = this.#last;
    const isLast =
      last?.signature === signature && isObject(target) && Reflect.getPrototypeOf(target) === last.prototype;
    return isLast ? last.prefix : this.#findPrefix(jp);
  }

  #findPrefix(jp: JoinPoint): string {
    const source = this.#sourceOfPrefix(jp);
    if (!source) return this.#buildPrefix(jp);
    const prefixes = jp.isStatic ? this.#staticPrefixes : this.#prefixes;
    let bySignature = prefixes.get(source);
    if (!bySignature) prefixes.set(source, (bySignature = new Map<string, string>()));
    let prefix = bySignature.get(jp.signature);
    if (prefix === undefined) bySignature.set(jp.signature, (prefix = this.#buildPrefix(jp)));
    if (jp.kind !== 'function' && source !== jp.target)
      this.#last = { prototype: source, signature: jp.signature, prefix };
    return prefix;
  }

  writeValue(value: unknown, jp: JoinPoint): string {
    if (this.#key) return chosenKey(value, 'cache', jp);
    return keyOf(value, 'cache', jp, 'Give cache a key, such as key: ({ args: [user] }) => user.id.');
  }

  write(values: readonly unknown[], jp: JoinPoint): EntryKey {
    const parts = values.map((value) => this.writeValue(value, jp));
    return { id: this.prefixOf(jp) + (this.#key ? parts[0]! : `(${parts.join()})`), tag: parts[0] ?? '' };
  }

  /** The object that, with the signature, decides the prefix, if there is one. */
  #sourceOfPrefix(jp: JoinPoint): object | undefined {
    const { target } = jp;
    if (jp.kind === 'function') return this.#key || target === undefined ? jp.paramNames : undefined;
    if (!isObject(target)) return undefined;
    const isInstance = this.#key && typeof target !== 'function' && !Object.hasOwn(target, 'constructor');
    return isInstance ? (Reflect.getPrototypeOf(target) ?? target) : target;
  }

  /** With `key`, the method stays part of it, or `getUser(1)` would be given the result of `getOrder(1)`. */
  #buildPrefix(jp: JoinPoint): string {
    const { target } = jp;
    if (!this.#key) {
      return methodOf(jp) + (isObject(target) ? identityOf(target) : identityOf(this) + this.writeValue(target, jp));
    }
    if (!this.#isShared) return methodOf(jp) + classOf(jp);
    if (jp.name !== '') return nameOf(jp);
    throw new HeddleError('ERR_ASPECT', 'cache needs a name by which other processes know this function. Give it one.');
  }
}

function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** Plain functions often have the same name, or none, but each has its own list of parameters. */
function methodOf(jp: JoinPoint): string {
  return jp.kind === 'function' ? identityOf(jp.paramNames) : nameOf(jp);
}

/** Classes in different modules may have one name, and after minifying they often do. */
function classOf({ target, typeName, isStatic, kind }: JoinPoint): string {
  if (kind === 'function') return '';
  for (let owner = Object(target) as object | null; owner; owner = Reflect.getPrototypeOf(owner)) {
    const type: unknown = isStatic ? owner : Reflect.getOwnPropertyDescriptor(owner, 'constructor')?.value;
    if (typeof type === 'function' && type.name === typeName) return identityOf(type);
  }
  return '';
}

function nameOf({ isStatic, signature }: JoinPoint): string {
  return `${isStatic ? 'static' : ''}${JSON.stringify(signature)}`;
}
