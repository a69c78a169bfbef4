import { getOwnPropertyDescriptor, internally, ownKeys } from '../../intrinsics.js';

const { getOwnPropertyNames } = Object;

/** Looks through the new objects of one class for a function. Descriptors are slow, so it reads them only for a new shape. */
export class FunctionScan {
  /** The names of the last object that had no function, and which of them hold data and so can be read with no effect. */
  #names: readonly string[] | undefined;
  #isData: readonly boolean[] = [];

  finds(object: object): boolean {
    const names = getOwnPropertyNames(object);
    const known = this.#names;
    if (names.length !== known?.length) return this.#findsInNewShape(object, names);
    for (let at = 0; at < names.length; at++) {
      const name = names[at]!;
      if (name !== known[at]) return this.#findsInNewShape(object, names);
      if (this.#isData[at] && typeof (object as Record<string, unknown>)[name] === 'function') return true;
    }
    return false;
  }

  #findsInNewShape(object: object, names: readonly string[]): boolean {
    return internally(() => {
      if (ownKeys(object).some((key) => typeof getOwnPropertyDescriptor(object, key)?.value === 'function'))
        return true;
      this.#names = names;
      this.#isData = names.map((name) => 'value' in (getOwnPropertyDescriptor(object, name) ?? {}));
      return false;
    });
  }
}
