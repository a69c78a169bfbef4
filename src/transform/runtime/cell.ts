import { apply, type AnyFunction } from '../../intrinsics.js';
import { recordFacts, type Cell } from '../../weaver/index.js';
import type { Params } from '../facts.js';

/** The cells made so far, until the config is applied. Files that its aspects import have to run before that. */
export const early: { cells: SourceCell[] | undefined } = { cells: [] };

/** The switch between an entry, which stands where the author's function stood, and that function. */
export class SourceCell implements Cell {
  /** What the entry calls. Every call reads it, so it is kept up to date and not worked out each time. */
  target!: AnyFunction;
  entry: AnyFunction | undefined;
  #body!: AnyFunction;
  #wrapper: AnyFunction | undefined;
  #refusal: AnyFunction | undefined;
  #tap: AnyFunction | undefined;
  #listener: ((target: AnyFunction) => void) | undefined;
  #earlyCall: { readonly wrapper: AnyFunction | undefined } | undefined;

  constructor() {
    if (!early.cells) return;
    early.cells.push(this);
    const noteCall = (): AnyFunction => {
      this.#earlyCall = { wrapper: this.#wrapper };
      this.removeTap();
      return this.target;
    };
    this.#tap = function (...args) {
      return apply(noteCall(), this, args);
    };
  }

  /** Whether it was called before the config was applied, and has gained advice since. */
  get hasMissedAdvice(): boolean {
    return this.#earlyCall !== undefined && this.#earlyCall.wrapper !== this.#wrapper;
  }

  get body(): AnyFunction {
    return this.#body;
  }

  set body(body: AnyFunction) {
    this.#body = body;
    this.#aim();
  }

  get wrapper(): AnyFunction | undefined {
    return this.#wrapper;
  }

  set wrapper(wrapper: AnyFunction | undefined) {
    this.#wrapper = wrapper;
    this.#aim();
  }

  /** Has calls go to `refusal` for as long as it is not known which advice they need. */
  refuse(refusal: AnyFunction | undefined): void {
    this.#refusal = refusal;
    this.#aim();
  }

  /** Keeps a variable equal to `target`. A function declaration's entry reads that, which is faster than this cell. */
  tell(listener: (target: AnyFunction) => void): void {
    this.#listener = listener;
    this.#aim();
  }

  removeTap(): void {
    this.#tap = undefined;
    this.#aim();
  }

  #aim(): void {
    this.target = this.#refusal ?? this.#tap ?? this.#wrapper ?? this.#body;
    this.#listener?.(this.target);
  }
}

export function recordParams(fn: object, params: Params): void {
  recordFacts(fn, { paramNames: params.map((name) => name ?? undefined) });
}

export function setName(fn: object, name: string): void {
  if (Reflect.getOwnPropertyDescriptor(fn, 'name')?.value === name) return;
  Reflect.defineProperty(fn, 'name', { value: name, configurable: true });
  keepFast(fn);
}

/** Redefining `name` turns a function into a dictionary, and V8 then cannot inline its `apply`. Prototypes are turned back. */
export function keepFast(fn: object): void {
  Reflect.setPrototypeOf({}, fn);
}
