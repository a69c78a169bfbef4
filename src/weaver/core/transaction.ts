import { internally } from '../../intrinsics.js';
import type { HeddleError } from '../../errors.js';

/** One weave or unweave, which happens whole or not at all. */
export class WeaveTransaction {
  /** Unweaving must always succeed, so it wraps nothing new and refuses nothing. */
  readonly isWeaving: boolean;
  /** A gap is raised last, since `ERR_NO_MATCH` is the better explanation where both apply. */
  deferredError: HeddleError | undefined;
  #finalSteps: Map<object, () => void> | undefined;
  readonly #undo: (() => void)[] = [];

  private constructor(isWeaving: boolean) {
    this.isWeaving = isWeaving;
  }

  static weave<Result>(work: (transaction: WeaveTransaction) => Result): Result {
    return new WeaveTransaction(true).#run(work);
  }

  static unweave(work: (transaction: WeaveTransaction) => void): void {
    new WeaveTransaction(false).#run(work);
  }

  onUndo(undo: () => void): void {
    this.#undo.push(undo);
  }

  /** Runs a step when the rest of the work is done, once for each key. */
  finishWith(key: object, step: () => void): void {
    (this.#finalSteps ??= new Map()).set(key, step);
  }

  assign<Owner, Key extends keyof Owner>(owner: Owner, key: Key, value: Owner[Key]): void {
    const previous = owner[key];
    owner[key] = value;
    this.#undo.push(() => (owner[key] = previous));
  }

  /** Defines a property, or with no descriptor deletes it. Returns whether the object allowed that. */
  define(
    object: object,
    key: PropertyKey,
    descriptor: PropertyDescriptor | undefined,
    previous: PropertyDescriptor | undefined = Reflect.getOwnPropertyDescriptor(object, key),
  ): boolean {
    if (!put(object, key, descriptor)) return false;
    this.#undo.push(() => put(object, key, previous));
    return true;
  }

  setPrototype(object: object, prototype: object | null): boolean {
    const previous = Reflect.getPrototypeOf(object);
    if (!Reflect.setPrototypeOf(object, prototype)) return false;
    this.#undo.push(() => Reflect.setPrototypeOf(object, previous));
    return true;
  }

  #run<Result>(work: (transaction: WeaveTransaction) => Result): Result {
    return internally(() => {
      try {
        const result = work(this);
        for (const step of this.#finalSteps?.values() ?? []) step();
        if (this.deferredError) throw this.deferredError;
        return result;
      } catch (error) {
        for (const undo of this.#undo.reverse()) undo();
        throw error;
      }
    });
  }
}

function put(object: object, key: PropertyKey, descriptor: PropertyDescriptor | undefined): boolean {
  return descriptor ? Reflect.defineProperty(object, key, descriptor) : Reflect.deleteProperty(object, key);
}
