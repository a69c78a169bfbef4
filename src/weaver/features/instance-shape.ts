import 'reflect-metadata';
import { lineageOf, sideOf } from '../../advice/lineage.js';
import type { Class } from '../../pointcut/member.js';
import { getPrototypeOf, isClass, sourceOf, type AnyFunction } from '../../intrinsics.js';
import { copyMetadata } from '../core/copy-function.js';
import { MARK } from '../core/marks.js';
import { MemberInfo, type Context } from '../core/member-info.js';
import { methodBehind } from '../core/method-accessor.js';
import { boundCopies } from '../core/plan-member.js';
import { shadowOf } from '../core/shadow.js';
import { recordFacts } from '../source/facts.js';
import { paramNamesOf } from '../source/param-names.js';
import { isHeld } from '../source/written.js';

/** What a shape knows of one own property. `source` is set if it holds a function. */
interface OwnProperty {
  readonly key: PropertyKey;
  readonly isAccessor: boolean;
  readonly source: string | undefined;
  readonly name: unknown;
  /** Set for a bound or built-in function. Those all have one source, which says nothing of these. */
  readonly hidden: { readonly length: number; readonly prototype: object | null } | undefined;
}

/** All in which two objects of one class can differ to a pointcut: their own keys, and the code of their own functions. */
export class InstanceShape {
  /** The members that hold functions. */
  readonly methods: MemberInfo[] = [];
  /** Those that are no ordinary arrow function, method or bound function in a property that can be assigned. */
  readonly unusual = new Set<PropertyKey>();
  /** Whether `fits` can recognise the shape: it cannot see behind an accessor, or tell one wrapper from another. */
  isPlain = true;
  /** Whether none of them has properties or metadata of its own. */
  isBare = true;
  readonly #properties: OwnProperty[] = [];
  /** How many of them are strings. */
  readonly #names: number;
  readonly #context: Context;

  /** Runs no getter, and keeps no reference to the object or its functions. */
  constructor(object: object, context: Context) {
    this.#context = context;
    for (const key of ownKeysOf(object)) {
      const descriptor = Reflect.getOwnPropertyDescriptor(object, key) ?? {};
      const behind = descriptor.get && methodBehind(object, key, descriptor);
      const fn = functionIn(behind?.value ?? descriptor.value, object);
      const declared = fn && (shadowOf(fn)?.member.declared ?? fn);
      const source = fn && sourceOf(fn);
      const hidden = source?.includes('[native code]')
        ? { length: fn!.length, prototype: getPrototypeOf(fn!) }
        : undefined;
      this.#properties.push({ key, isAccessor: !('value' in descriptor), source, name: fn?.name, hidden });
      if (!declared || isClass(declared)) continue;
      const member = new MemberInfo(context, key, 'method', likenessOf(declared));
      member.isHeld = !behind && isHeld(context.type, key, declared);
      this.methods.push(member);
      this.isBare &&= Reflect.ownKeys(fn).length === 2 && Reflect.getOwnMetadataKeys(fn).length === 0;
      this.isPlain &&= !behind && fn === declared;
      if (fn !== declared || !descriptor.writable || Object.hasOwn(fn, 'prototype')) this.unusual.add(key);
    }
    this.#names = this.#properties.filter(({ key }) => typeof key === 'string').length;
  }

  get isEmpty(): boolean {
    return this.#properties.length === 0;
  }

  /** The reads and writes of its other properties. */
  get accesses(): MemberInfo[] {
    return this.#properties
      .filter(({ source }) => source === undefined)
      .flatMap(({ key }) => [new MemberInfo(this.#context, key, 'get'), new MemberInfo(this.#context, key, 'set')]);
  }

  /** A text that is equal for two of its members if no pointcut can tell them apart. */
  idOf({ key, kind, name }: MemberInfo): string {
    return `${kind} ${name} ${kind === 'method' ? this.#properties.find((each) => each.key === key)!.source : ''}`;
  }

  /** `keys` are the object's. With `onlyNames`, its symbols are taken to be those of every other. */
  fits(object: object, keys: readonly PropertyKey[], onlyNames: boolean): boolean {
    const properties = this.#properties;
    if (!this.isPlain || keys.length !== (onlyNames ? this.#names : properties.length)) return false;
    for (let at = 0; at < properties.length; at++) {
      const { key, isAccessor, source, name, hidden } = properties[at]!;
      if (at < keys.length && keys[at] !== key) return false;
      const value: unknown = isAccessor
        ? Reflect.getOwnPropertyDescriptor(object, key)?.value
        : (object as Record<PropertyKey, unknown>)[key];
      const fn = functionIn(value, object);
      if (fn ? isAccessor || sourceOf(fn) !== source || fn.name !== name : source !== undefined) return false;
      if (hidden && (fn!.length !== hidden.length || getPrototypeOf(fn!) !== hidden.prototype)) return false;
    }
    return true;
  }
}

/** The same as `Reflect.ownKeys`, without the container's mark, in less than half the time. */
export function ownKeysOf(object: object): PropertyKey[] {
  const names = Object.getOwnPropertyNames(object);
  const symbols = Object.getOwnPropertySymbols(object);
  return symbols.length === 0 ? names : [...names, ...symbols.filter((key) => key !== MARK)];
}

/** A use of `this` or `super` other than to read or write a field by its name. */
const RUNS_OTHER_CODE = /\bthis\b(?!\s*\.\s*[#\w$]+(?![\w$]|[\s)]*(\(|\?\.|`)))|\bsuper\s*[.[]|\[native code\]/;

/**
 * Whether all its objects get the same symbols. That is certain only if no code can index them: not the class's own, and
 * not a mixin's, a decorator's or an advice's, which a method call or an accessor could run.
 */
export function hasFixedSymbols(type: Class | undefined): boolean {
  const hasAccessor = (prototype: object): boolean =>
    Reflect.ownKeys(prototype).some((key) => !('value' in Reflect.getOwnPropertyDescriptor(prototype, key)!));
  const isClosed = (each: Class): boolean =>
    isClass(each) && !RUNS_OTHER_CODE.test(sourceOf(each)) && !hasAccessor(sideOf(each));
  return type !== undefined && lineageOf(type).every(isClosed);
}

/** The function that a property holds, without the wrapper that a plan has given it on this object. */
export function functionIn(value: unknown, object: object): AnyFunction | undefined {
  if (typeof value !== 'function' || boundCopies.has(value)) return undefined;
  const shadow = shadowOf(value);
  return shadow?.instance === object ? shadow.unwrapped.original : (value as AnyFunction);
}

/** A function that does nothing, and that every pointcut takes for `fn`. An arrow function would keep its object alive. */
function likenessOf(fn: AnyFunction): AnyFunction {
  const likeness = Object.setPrototypeOf(() => {}, Reflect.getPrototypeOf(fn)) as AnyFunction;
  for (const key of ['name', 'length'] as const) Reflect.defineProperty(likeness, key, { value: fn[key] });
  copyMetadata(fn, likeness);
  recordFacts(likeness, { paramNames: paramNamesOf(fn) });
  return likeness;
}
