import { isAspectClass } from '../../advice/aspect.js';
import { notesOf, unwrapClass } from '../../advice/class-notes.js';
import { getPrototypeOf, internally, type AnyFunction } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { WeaveTransaction } from '../../weaver/core/transaction.js';
import { targetFor, targetsFor, type WeaveTarget } from '../../weaver/core/target.js';
import { readOwn } from '../../weaver/core/properties.js';
import { refreshFamilies, weaving } from '../../weaver/refresh.js';
import { shadowOf } from '../../weaver/core/shadow.js';
import { factsOf, nameOf, recordFacts } from '../../weaver/source/facts.js';
import { stateOf, weaver } from '../../weaver/weaver.js';
import type { ClassFacts, PrivateFacts } from '../facts.js';
import { early, recordParams, setName, SourceCell } from './cell.js';
import { entryFor, installEntries, removeEntries } from './entries.js';
import { wantsFields, weaveInstance } from './instances.js';
import { stopPrinting } from './printing.js';
import { PrivateCell } from './private-cell.js';

/**
 * One evaluation of a class in transformed code. The class is woven before any of its static code or its class
 * decorators run, and again after each step that may have changed it.
 */
export class SourceClass {
  readonly #module: string;
  readonly #facts: ClassFacts;
  readonly #privates: PrivateCell[] = [];
  readonly #decorated: { readonly cell: SourceCell; readonly context: ClassMethodDecoratorContext }[] = [];
  #type: Class | undefined;
  #prototype: object | undefined;
  #holders: readonly WeaveTarget[] = [];
  #isBeingDecorated: boolean;
  /** The revision at which its own objects were found to need no field woven. */
  #quietAt = -1;

  constructor(module: string, facts: ClassFacts) {
    this.#module = module;
    this.#facts = facts;
    this.#isBeingDecorated = facts.isDecorated ?? false;
  }

  cell(facts: PrivateFacts): PrivateCell {
    const cell = new PrivateCell(facts, () => this.update());
    this.#privates[this.#privates.length] = cell;
    return cell;
  }

  /** Called by the class's first static block and as its innermost decorator, since either may come first. */
  readonly define = (type: Class): void => {
    if (!this.#type) internally(() => this.#learn(type));
    this.update(type);
  };

  /**
   * The innermost decorator of a decorated method. A standard one runs before the class exists, and the decorators above
   * it may keep the function that they are given, so that has to be an entry already.
   */
  readonly method = (body: AnyFunction, context: unknown): AnyFunction | undefined => {
    if (typeof context !== 'object') return undefined;
    const cell = new SourceCell();
    cell.body = body;
    cell.entry = internally(() => entryFor(cell));
    this.#decorated[this.#decorated.length] = { cell, context: context as ClassMethodDecoratorContext };
    return cell.entry;
  };

  /** `current` is what the class's name now stands for, which a decorator may have replaced. */
  update(current?: unknown): void {
    if (!this.#type) return;
    internally(() => {
      this.#noteMembers(typeof current === 'function' ? (current as Class) : this.#type!);
      let refusal: AnyFunction | undefined;
      try {
        WeaveTransaction.weave((transaction) => this.#weave(transaction));
      } catch (error) {
        // A decorator yet to run may fix it, with a return type or an annotation. No call gets through meanwhile.
        if (!this.#isBeingDecorated) throw error;
        refusal = () => {
          throw error;
        };
      }
      for (const cell of this.#holders.flatMap(({ cells }) => [...(cells?.values() ?? [])])) {
        if (cell instanceof SourceCell) cell.refuse(refusal);
      }
    });
  }

  /** Called once the last decorator has run. */
  settle(current?: unknown): void {
    this.#isBeingDecorated = false;
    this.update(current);
  }

  /** Called with what has just been put in a static field. */
  assignedStatic(current: unknown, value: unknown): void {
    if (typeof value === 'function') this.update(current);
  }

  /** Called with what has just been put in a field of a new object. */
  assigned<Value>(instance: object, value: Value): Value {
    if (typeof value === 'function') this.holdsFunction(instance);
    return value;
  }

  /** Called when the class's constructor is done. Every construction pays for the first test, so that is all it is. */
  built(instance: object): void {
    const prototype = getPrototypeOf(instance);
    if (prototype !== this.#prototype || this.#quietAt !== weaving.revision) this.#checkFields(instance, prototype);
  }

  /** Where advice is yet to come, a reference that is taken meanwhile must follow it. */
  get #needsEntries(): boolean {
    return this.#facts.mayBeFrozen ?? early.cells !== undefined;
  }

  #checkFields(instance: object, prototype: object | null): void {
    if (prototype && wantsFields(prototype)) this.holdsFunction(instance);
    else if (prototype === this.#prototype) this.#quietAt = weaving.revision;
  }

  holdsFunction(instance: object): void {
    internally(() => {
      this.#recordMembers(instance, false);
      weaveInstance(instance);
      if (this.#needsEntries) installEntries(targetFor(instance));
    });
  }

  #learn(type: Class): void {
    const { name, ownName, params, privateState, isFunction } = this.#facts;
    if (ownName && type.name === '') setName(type, ownName);
    this.#type = type;
    recordFacts(type, { name: name || undefined, module: this.#module, privateState, showsInstances: !isFunction });
    // The entry of a function has a toString of its own, which is no static method.
    if (isFunction) stopPrinting(type);
    if (params) recordParams(type, params);
  }

  #noteMembers(current: Class): void {
    const type = this.#type!;
    // A constructor function may have been given a new prototype.
    const [prototypeSide, staticSide] = targetsFor(type) as [WeaveTarget, WeaveTarget];
    this.#prototype = prototypeSide.object;
    const holders = new Set([...this.#holders, prototypeSide, staticSide]);
    if (unwrapClass(current) !== type && Object.prototype.isPrototypeOf.call(type, current)) {
      // Static fields go on the subclass that a standard decorator returned.
      if (!nameOf(current)) recordFacts(current, { name: nameOf(type) });
      if (!factsOf(current)?.module) recordFacts(current, { module: this.#module });
      holders.add(targetFor(current));
    }
    this.#holders = [...holders];

    for (const holder of [prototypeSide, staticSide]) {
      const isStatic = holder === staticSide;
      const cells = (holder.cells ??= new Map());
      for (const cell of this.#privates.filter(({ facts }) => (facts.isStatic ?? false) === isStatic)) {
        if (!cell.body) takeBody(holder.object, cell);
        if (cell.body !== undefined) cells.set(cell.facts.name, cell);
      }
      for (const { cell, context } of this.#decorated) {
        const isInPlace = readOwn(holder.object, context.name)?.descriptor.value === cell.entry;
        if (context.static === isStatic && isInPlace) cells.set(context.name, cell);
      }
      this.#recordMembers(holder.object, isStatic);
    }
  }

  #recordMembers(object: object, isStatic: boolean): void {
    for (const member of this.#facts.members) {
      if ((member.isStatic ?? false) !== isStatic) continue;
      const { value, set } = readOwn(object, member.name)?.descriptor ?? {};
      const fn = shadowOf(value ?? set)?.member.declared ?? value ?? set;
      if (typeof fn === 'function' && !factsOf(fn)?.paramNames) recordParams(fn, member.params);
    }
  }

  #weave(transaction: WeaveTransaction): void {
    const state = stateOf(weaver);
    const holders = this.#holders;
    // Advice on an aspect's own methods would call itself without end.
    const isAspect = isAspectClass(this.#type!) && !notesOf(this.#type!)?.hasWeave;
    for (const holder of holders) {
      if (this.#facts.isDecorated) releaseWrapped(holder, transaction);
      if (isAspect) holder.sources = holder.sources.filter((source) => source !== state);
      else if (this.#isBeingDecorated && holder.shadows.size === 0) installEntries(holder);
      else if (this.#needsEntries) installEntries(holder);
    }
    if (!isAspect) state.enroll(holders, transaction);
    refreshFamilies(holders, transaction);
    if (isAspect) for (const holder of holders) if (holder.shadows.size === 0) removeEntries(holder);
  }
}

/** The body of a private method is written as a public one of the same name, which nothing else gets to see. */
function takeBody(object: object, cell: PrivateCell): void {
  const body: unknown = Reflect.getOwnPropertyDescriptor(object, cell.facts.name)?.value;
  if (typeof body !== 'function') return;
  Reflect.deleteProperty(object, cell.facts.name);
  cell.fill(body as AnyFunction);
}

/** Where a decorator has wrapped a woven method, the advice moves out to that wrapper, and so still runs once. */
function releaseWrapped(holder: WeaveTarget, transaction: WeaveTransaction): void {
  for (const [key, shadows] of holder.shadows) {
    const { value, get, set } = readOwn(holder.object, key)?.descriptor ?? {};
    const placed = [value, get, set].map(shadowOf);
    const wrapped = shadows.filter((shadow) => shadow.place === 'own' && !placed.includes(shadow));
    if (wrapped.length === 0) continue;
    for (const shadow of wrapped) shadow.retire(transaction);
    holder.shadows.set(
      key,
      shadows.filter((shadow) => !wrapped.includes(shadow)),
    );
    transaction.onUndo(() => holder.shadows.set(key, shadows));
  }
}
