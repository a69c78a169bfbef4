/**
 * A method that a decorator has turned into an accessor, as `@boundMethod` does, or that a compiler exports by a getter.
 * The weaver sees it as a method. What it writes back is an accessor whose functions run the advice.
 */

import { classesOf, classWithPrototype, parentsOf, sideOf } from '../../advice/lineage.js';
import { HeddleError } from '../../errors.js';
import { apply, internally, isClass, isObject, type AnyFunction } from '../../intrinsics.js';
import { declarationsOf } from '../source/declarations.js';
import { recordFacts, type DeclaredFunction } from '../source/facts.js';
import { SOME_FUNCTION } from '../source/field-values.js';
import { paramNamesOf } from '../source/param-names.js';
import { declaredAs } from '../source/written.js';
import { copyFunction } from './copy-function.js';
import { shadowOf } from './shadow.js';

interface Accessors {
  readonly get?: unknown;
  readonly set?: unknown;
}

/** For each getter, the decorator's or Heddle's: the accessor, and the function that stands for its method. */
const known = new WeakMap<object, { readonly accessor: MethodAccessor; readonly value: AnyFunction }>();

export function methodBehind(owner: object, key: PropertyKey, descriptor: Accessors): ReturnType<typeof known.get> {
  const { get } = descriptor;
  if (typeof get !== 'function' || known.has(get)) return known.get(get as object);
  const declared = shadowOf(get) ? undefined : declaredMethod(owner, key, get as AnyFunction);
  if (!declared) return undefined;
  const accessor = new MethodAccessor(key, descriptor, declared);
  known.set(get, { accessor, value: accessor.body });
  return known.get(get);
}

export function isCompiledModule(object: object): boolean {
  return Reflect.getOwnPropertyDescriptor(object, '__esModule')?.value === true;
}

function declaredMethod(owner: object, key: PropertyKey, get: AnyFunction): DeclaredFunction | undefined {
  if (isCompiledModule(owner)) return exportedFunction(owner, get);
  const isStatic = typeof owner === 'function';
  const type = isStatic ? (owner as never) : classesOf(owner)[0];
  if (!type) return undefined;
  const isOnClass = isStatic || (classWithPrototype(owner) && sideOf(type) === owner);
  const mentions = isOnClass
    ? declarationsOf(type).members.filter((each) => each.name === key && each.isStatic === isStatic)
    : declaredAs(type, key);
  if (mentions.length > 0)
    return mentions.some(({ form }) => form === 'get') ? undefined : mentions.find(({ fn }) => fn)?.fn;
  // ES5 has the methods outside the constructor's text.
  return Reflect.getOwnMetadata('design:type', owner, key as string) === Function ? SOME_FUNCTION : undefined;
}

/** An export's getter only reads a variable, so this is the one kind that weaving runs. */
function exportedFunction(module: object, get: AnyFunction): DeclaredFunction | undefined {
  try {
    const value = apply(get, module, []);
    return typeof value === 'function' && !isClass(value)
      ? { isAsync: value.constructor.name === 'AsyncFunction', params: paramNamesOf(value) }
      : undefined;
  } catch {
    // The module is still loading.
    return undefined;
  }
}

export class MethodAccessor {
  /** Calls the method with no advice. */
  readonly body: AnyFunction;
  readonly #key: PropertyKey;
  readonly #original: Accessors;
  /** What the decorator defined on each instance. Left there, it would hide the advice from every later call. */
  readonly #own = new WeakMap<object, PropertyDescriptor>();
  /** The object whose method is running, while it has not yet returned. */
  #running: unknown;

  constructor(key: PropertyKey, { get, set }: Accessors, { isAsync, params }: DeclaredFunction) {
    this.#key = key;
    this.#original = { get, set };
    const run = (receiver: unknown, args: unknown[]): unknown => {
      const outer = this.#running;
      this.#running = receiver;
      try {
        return apply(this.#read(receiver) as AnyFunction, receiver, args);
      } finally {
        this.#running = outer;
      }
    };
    ({ body: this.body } = {
      body(this: unknown, ...args: unknown[]): unknown {
        return run(this, args);
      },
    });
    if (isAsync)
      Reflect.setPrototypeOf(
        this.body,
        Reflect.getPrototypeOf(async () => {}),
      );
    Reflect.defineProperty(this.body, 'name', { value: String(key) });
    recordFacts(this.body, { paramNames: params });
  }

  /** The accessor that calls `wrapper`. For the body, that is the decorator's own. */
  describe(wrapper: AnyFunction): Accessors {
    if (wrapper === this.body) return this.#original;
    const read = (receiver: unknown): unknown => this.#advised(receiver, wrapper);
    const write = (receiver: object, value: unknown): void => this.#write(receiver, value);
    const accessors = {
      get(this: unknown): unknown {
        return read(this);
      },
      set(this: object, value: unknown): void {
        write(this, value);
      },
    };
    known.set(accessors.get, { accessor: this, value: wrapper });
    return { get: accessors.get, set: this.#original.set && accessors.set };
  }

  /** By shadow and object, so that two reads give the same function, as `off()` needs. */
  readonly #advisedFunctions = new WeakMap<
    object,
    WeakMap<object, { readonly fn: unknown; readonly advised: AnyFunction }>
  >();

  #advised(receiver: unknown, wrapper: AnyFunction): unknown {
    const fn = this.#read(receiver);
    if (typeof fn !== 'function' || !isObject(receiver)) return fn;
    return internally(() => {
      const shadow = shadowOf(wrapper)!;
      if (!this.#advisedFunctions.has(shadow)) this.#advisedFunctions.set(shadow, new WeakMap());
      const byReceiver = this.#advisedFunctions.get(shadow)!;
      if (byReceiver.get(receiver)?.fn === fn) return byReceiver.get(receiver)!.advised;
      const isPrototype = Object.hasOwn(receiver, 'constructor');
      const run = (self: unknown, args: unknown[]): unknown => {
        if (this.#read(self) === fn) return apply(wrapper, self, args);
        // Another function has been assigned since, which may be a wrapper of this one.
        return this.#running === self ? apply(fn, self, args) : shadow.runWith(fn as AnyFunction, self, args);
      };
      const { advised } = {
        advised(this: unknown, ...args: unknown[]): unknown {
          return isPrototype && this !== receiver ? shadow.runWith(fn as AnyFunction, this, args) : run(receiver, args);
        },
      } as Record<'advised', AnyFunction>;
      copyFunction(advised, fn as AnyFunction);
      byReceiver.set(receiver, { fn, advised });
      return advised;
    });
  }

  #read(receiver: unknown): unknown {
    const own = internally(() => this.#own.get(receiver as object));
    if (own && !own.get) return own.value;
    return this.#watching(receiver, () => apply((own ?? this.#original).get as AnyFunction, receiver, []));
  }

  #write(receiver: object, value: unknown): void {
    const own = internally(() => this.#own.get(receiver));
    if (own && !own.get) own.value = value;
    else this.#watching(receiver, () => apply((own?.set ?? this.#original.set) as AnyFunction, receiver, [value]));
  }

  /** Runs the decorator's getter or setter, and moves what that defines on the object into `#own`. */
  #watching(receiver: unknown, work: () => unknown): unknown {
    if (!isObject(receiver)) return work();
    const before = Reflect.getOwnPropertyDescriptor(receiver, this.#key);
    const result = work();
    const after = Reflect.getOwnPropertyDescriptor(receiver, this.#key);
    if (!after || (before && before.get === after.get && before.value === after.value)) return result;
    if (before ? Reflect.defineProperty(receiver, this.#key, before) : Reflect.deleteProperty(receiver, this.#key)) {
      internally(() => {
        this.#own.set(receiver, after);
        if (!before) this.#holdPlace(receiver, after);
      });
      return result;
    }
    throw new HeddleError(
      'ERR_UNWEAVABLE',
      `A decorator of ${String(this.#key)} fixes that method on each object, where no advice can run. Put @Advise below that decorator.`,
    );
  }

  /** An overridden method's decorator binds that one to the object in a `super` call, unless it finds a property there. */
  #holdPlace(receiver: object, own: PropertyDescriptor): void {
    const key = this.#key;
    const inherited = (): PropertyDescriptor[] =>
      parentsOf(receiver).flatMap((each) => Reflect.getOwnPropertyDescriptor(each, key) ?? []);
    if (!inherited().some(({ get }) => get && known.get(get)?.accessor !== this)) return;
    const restoreIfUnwoven = (): boolean =>
      internally(() => inherited()[0]?.get === this.#original.get) && Reflect.defineProperty(receiver, key, own);
    const source = (): object => (restoreIfUnwoven() ? receiver : Reflect.getPrototypeOf(receiver)!);
    Reflect.defineProperty(receiver, key, {
      configurable: true,
      enumerable: own.enumerable!,
      get: (): unknown => Reflect.get(source(), key, receiver),
      set: (value: unknown) => void Reflect.set(source(), key, value, receiver),
    });
  }
}
