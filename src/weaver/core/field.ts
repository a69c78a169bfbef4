import { defineProperty, inheritsFrom, type AnyFunction } from '../../intrinsics.js';

const { isFrozen } = Object;

/** A data field, as the getter and setter that stand in for it while it is advised. */
export class Field {
  readonly get: AnyFunction;
  readonly set: AnyFunction | undefined;
  readonly #writable: boolean;
  #value: unknown;

  constructor(owner: object, key: PropertyKey, { value, writable = false }: PropertyDescriptor) {
    this.#value = value;
    this.#writable = writable;
    const store = (receiver: unknown, written: unknown): void => {
      // As with a data field, an object that inherits it gets one of its own.
      if (inheritsFrom(receiver, owner)) {
        defineProperty(receiver as object, key, {
          value: written,
          writable: true,
          enumerable: true,
          configurable: true,
        });
      } else if (isFrozen(owner)) {
        // Freezing does not stop a setter. An object whose fields are all advised reads as frozen when sealed too.
        throw new TypeError(`Cannot assign to the advised field ${String(key)}, as its object is frozen or sealed`);
      } else this.#value = written;
    };
    this.get = () => this.#value;
    const { set } = {
      set(this: unknown, written: unknown): void {
        store(this, written);
      },
    } as Record<'set', AnyFunction>;
    this.set = writable ? set : undefined;
  }

  get data(): PropertyDescriptor {
    return { value: this.#value, writable: this.#writable };
  }
}
