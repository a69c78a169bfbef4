import { learnClass, unwrapClass } from '../../advice/index.js';
import { getPrototypeOf, inheritsFrom, internally, isObject, type AnyFunction } from '../../intrinsics.js';
import type { Class } from '../../pointcut/index.js';
import {
  addCell,
  enrollClass,
  enrollMember,
  installEntries,
  instancePlanFor,
  recordFacts,
  sidesOf,
  weaveInstance,
} from '../../weaver/index.js';
import type { InstancePlan } from '../../weaver/index.js';
import { factsOf, inspectTarget, nameOf, readOwn, wrapperInfo } from '../../weaver/inspect.js';
import type { ClassFacts, PrivateFacts } from '../facts.js';
import { listenForAdditions } from './additions.js';
import { early, recordParams, setName, SourceCell } from './cell.js';
import { createCell } from './entries.js';
import { FunctionScan } from './function-scan.js';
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
  readonly #scan = new FunctionScan();
  #type: Class | undefined;
  /** The objects that have its members: its prototype, the class itself, and any class that a decorator returned. */
  #sides: readonly object[] = [];
  /** The plan of the object that was built last. */
  #plan: InstancePlan | undefined;
  #isBeingDecorated: boolean;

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
    const cell = internally(() => createCell(body, true));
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
        const entries = this.#needsEntries ? 'all' : this.#isBeingDecorated ? 'unwoven' : 'none';
        enrollClass(this.#type!, this.#sides, { isDecorated: this.#facts.isDecorated ?? false, entries, createCell });
      } catch (error) {
        // A decorator yet to run may fix it, with a return type or an annotation. No call gets through meanwhile.
        if (!this.#isBeingDecorated) throw error;
        refusal = () => {
          throw error;
        };
      }
      for (const cell of this.#sides.flatMap((side) => [...(inspectTarget(side)?.cells?.values() ?? [])])) {
        if (cell instanceof SourceCell) cell.refuse(refusal);
      }
    });
  }

  /** A library may add hundreds of methods in a loop, so each is woven by itself. */
  readonly #added = (side: object, key: PropertyKey): void => {
    if (this.#isBeingDecorated) return this.update();
    internally(() => {
      this.#recordMembers(side, typeof side === 'function', key);
      if (this.#needsEntries) installEntries(side, createCell);
      enrollMember(side, key);
    });
  };

  /** Called once the last decorator has run. */
  settle(current?: unknown): void {
    this.#isBeingDecorated = false;
    this.update(current);
  }

  /** Called with what has just been put in a static field. */
  assignedStatic(current: unknown, value: unknown): void {
    if (typeof value === 'function') this.update(current);
  }

  /** Called with what has just been put in a field, or with the object, which `Object.assign` gives. */
  assigned<Value>(instance: object, value: Value): Value {
    if (typeof value === 'function' || (value === instance && this.#scan.finds(instance))) this.holdsFunction(instance);
    return value;
  }

  /** As `assigned`, in a method or a constructor function, whose `this` may be any value. */
  wrote<Value>(instance: unknown, value: Value): Value {
    return (typeof value === 'function' || value === instance) && this.#isInstance(instance)
      ? this.assigned(instance, value)
      : value;
  }

  /** Called when the class's constructor is done. Every construction pays for these tests, so they are all it does. */
  built(instance: object): void {
    const prototype = getPrototypeOf(instance);
    if (this.#plan?.prototype !== prototype) this.#plan = internally(() => instancePlanFor(prototype));
    if (this.#plan.state.wantsFields ?? internally(() => this.#plan!.wantsFields())) this.holdsFunction(instance);
    else if (this.#facts.lendsThis && this.#scan.finds(instance)) this.holdsFunction(instance);
  }

  /** Called when a constructor function is done, which may have been called with any `this`. */
  called(instance: unknown): void {
    if (this.#isInstance(instance)) this.built(instance);
  }

  #isInstance(value: unknown): value is object {
    const prototype: unknown = this.#type?.prototype;
    return isObject(prototype) && this.#sides.length > 1 && inheritsFrom(value, unwrapClass(prototype));
  }

  /** Where advice is yet to come, a reference that is taken meanwhile must follow it. */
  get #needsEntries(): boolean {
    return this.#facts.mayBeFrozen ?? early.cells !== undefined;
  }

  holdsFunction(instance: object): void {
    internally(() => {
      this.#plan = weaveInstance(instance, this.#plan, this.#recordFields);
      if (this.#needsEntries) installEntries(instance, createCell);
    });
  }

  readonly #recordFields = (instance: object): void => this.#recordMembers(instance, false);

  #learn(type: Class): void {
    const { name, ownName, params, privateState } = this.#facts;
    if (ownName && type.name === '') setName(type, ownName);
    this.#type = type;
    recordFacts(type, { name: name || undefined, module: this.#module, privateState, showsInstances: true });
    if (params) recordParams(type, params);
  }

  #noteMembers(current: Class): void {
    const type = this.#type!;
    // A constructor function may have been given a new prototype.
    learnClass(type);
    const own = sidesOf(type);
    const sides = new Set([...this.#sides, ...own]);
    if (unwrapClass(current) !== type && Object.prototype.isPrototypeOf.call(type, current)) {
      // Static fields go on the subclass that a standard decorator returned.
      if (!nameOf(current)) recordFacts(current, { name: nameOf(type) });
      if (!factsOf(current)?.module) recordFacts(current, { module: this.#module });
      sides.add(current);
    }
    this.#sides = [...sides];
    for (const side of sides) listenForAdditions(side, this.#added);

    for (const side of own) {
      const isStatic = side === own.at(-1);
      for (const cell of this.#privates.filter(({ facts }) => (facts.isStatic ?? false) === isStatic)) {
        if (!cell.body) takeBody(side, cell);
        if (cell.body !== undefined) addCell(side, cell.facts.name, cell);
      }
      for (const { cell, context } of this.#decorated) {
        const isInPlace = readOwn(side, context.name)?.descriptor.value === cell.entry;
        if (context.static === isStatic && isInPlace) addCell(side, context.name, cell);
      }
      this.#recordMembers(side, isStatic);
    }
  }

  #recordMembers(object: object, isStatic: boolean, only?: PropertyKey): void {
    for (const member of this.#facts.members) {
      if ((member.isStatic ?? false) !== isStatic || (only ?? member.name) !== member.name) continue;
      const { value, set } = readOwn(object, member.name)?.descriptor ?? {};
      const fn = wrapperInfo(value ?? set)?.member.declared ?? value ?? set;
      if (typeof fn === 'function' && !factsOf(fn)?.paramNames) recordParams(fn, member.params);
    }
  }
}

/** The body of a private method is written as a public one of the same name, which nothing else gets to see. */
function takeBody(object: object, cell: PrivateCell): void {
  const body: unknown = Reflect.getOwnPropertyDescriptor(object, cell.facts.name)?.value;
  if (typeof body !== 'function') return;
  Reflect.deleteProperty(object, cell.facts.name);
  cell.fill(body as AnyFunction);
}
