import { apply, internally, type AnyFunction } from '../../intrinsics.js';
import { createPrivateWeakMap, type PrivateWeakMap } from '../../weaver/index.js';
import type { PrivateFacts } from '../facts.js';
import { recordParams, setName, SourceCell } from './cell.js';
import { entryFor } from './entries.js';
import { printAs } from './printing.js';

/** Only their prototypes are used, which say how a function is declared. */
const FORMS = { plain() {}, async async() {}, *generator() {}, async *asyncGenerator() {} };

/** The cell of a `#private` method, or of a private field that holds a function. */
export class PrivateCell extends SourceCell {
  readonly facts: PrivateFacts;
  readonly #onAdopted: () => void;
  #functions: PrivateWeakMap<AnyFunction> | undefined;

  constructor(facts: PrivateFacts, onAdopted: () => void) {
    super();
    this.facts = facts;
    this.#onAdopted = onAdopted;
    if (facts.form) this.#standForField(facts.form);
  }

  /** Takes a method that decorators or a compiler have handled, and returns its entry. It serves as a decorator too. */
  readonly adopt = (method: AnyFunction): AnyFunction =>
    internally(() => {
      this.fill(method);
      const entry = entryFor(this);
      this.#onAdopted();
      return entry;
    });

  fill(body: AnyFunction): void {
    this.body = body;
    recordParams(body, this.facts.params);
  }

  /** Takes one object's value of the field, and returns its entry. */
  bind(owner: object, fn: AnyFunction): AnyFunction {
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    const cell = this;
    this.#functions!.set(owner, fn);
    const { entry } = {
      entry(this: unknown, ...args: unknown[]): unknown {
        return cell.target === cell.body ? apply(fn, this, args) : apply(cell.target, owner, args);
      },
    } as Record<'entry', AnyFunction>;
    Reflect.setPrototypeOf(entry, Reflect.getPrototypeOf(fn));
    Reflect.defineProperty(entry, 'length', { value: fn.length });
    setName(entry, fn.name || this.facts.name);
    printAs(entry, fn);
    return entry;
  }

  #standForField(form: keyof typeof FORMS): void {
    const functions = (this.#functions = createPrivateWeakMap<AnyFunction>());
    const { body } = {
      body(this: object, ...args: unknown[]): unknown {
        return apply(functions.get(this)!, this, args);
      },
    } as Record<'body', AnyFunction>;
    Reflect.setPrototypeOf(body, Reflect.getPrototypeOf(FORMS[form]));
    this.fill(body);
  }
}
