export interface PrivateWeakMap<Value> {
  get(object: object): Value | undefined;
  set(object: object, value: Value): void;
}

/** A class whose constructor returns its argument lets a subclass put private fields on any object. */
class ReturnsArgument {
  constructor(object: object) {
    return object;
  }
}

/** Does a `WeakMap`'s job, as invisibly, at a tenth of the cost for each new object. */
export function createPrivateWeakMap<Value>(): PrivateWeakMap<Value> {
  // Newer engines refuse private fields on objects that are not extensible.
  const closed = new WeakMap<object, Value>();
  let anyClosed = false;

  return class Entry extends ReturnsArgument {
    #value: Value | undefined;

    static get(object: object): Value | undefined {
      if (#value in object) return object.#value;
      return anyClosed ? closed.get(object) : undefined;
    }

    static set(object: object, value: Value): void {
      try {
        (#value in object ? object : new Entry(object)).#value = value;
      } catch {
        anyClosed = true;
        closed.set(object, value);
      }
    }
  };
}
