/** Finds an application's aspects, has Nest build them before all that they do not need, and applies them. */

import {
  classesOf,
  hasAdviceMethods,
  isAspect,
  isAspectClass,
  requirePointcuts,
  resolveAspects,
  type AspectLike,
} from '../advice/index.js';
import { inspectContainer, weaveAnyContainer, type WovenContainer } from '../container/index.js';
import { HeddleError } from '../errors.js';
import type { Class } from '../pointcut/index.js';
import { adapter, transientError, type Context } from './contexts.js';
import { classOf, loadIn, STATIC_CONTEXT, wrappersIn } from './internals.js';
import type { Injector, Module, Modules, Wrapper } from './internals.js';
import { aspectsIn, OPTIONS } from './options.js';

export class Aspects {
  readonly root: Context;
  readonly #providers = new Map<Class, Wrapper>();
  /** The classes and objects that were given, or have been applied. */
  readonly #applied = new Set<unknown>();
  readonly #given = new Set<Class | undefined>();
  /** The aspects that are objects, beside the first provider's of each class. They wait for the options. */
  readonly #objects: object[] = [];
  /** The classes that have no pointcut, and so are for `@Advise`. */
  readonly #unpointed: Class[] = [];
  #hasOptions = false;
  readonly #weavings: WovenContainer<Context>[];
  #isClosed = false;

  constructor(modules: Modules) {
    this.root = { parent: undefined, modules, aspects: this.#providers };
    this.#weavings = [weaveAnyContainer(adapter, this.root, [])];
  }

  /** Notes those that show before anything is built. */
  declare(modules: Modules): void {
    for (const wrapper of wrappersIn(modules)) {
      const type = declaredAspectOf(wrapper);
      if (type) this.#add(type, wrapper);
      else refuseUnmarked(classOf(wrapper));
      if (!wrapper.metatype) this.notice(wrapper.instance, wrapper);
    }
  }

  /** Builds and applies those, and what the options give. */
  async load(modules: Modules, injector: Injector): Promise<void> {
    const given: AspectLike[] = [];
    for (const module of modules.values())
      if (module.providers.has(OPTIONS)) given.push(await this.#givenTo(module, injector));
    const declared = wrappersIn(modules).filter(declaredAspectOf);
    for (const wrapper of declared) this.#add(declaredAspectOf(wrapper)!, wrapper);
    await Promise.all(declared.map((wrapper) => loadIn(injector, wrapper, STATIC_CONTEXT)));
    for (const { type, identity } of resolveAspects(given)) {
      this.#applied.add(identity);
      // A class that is given too, perhaps with a config's pointcut, runs only as it is given.
      this.#given.add(type ?? aspectClassOf(identity));
    }
    this.#hasOptions = true;
    this.#apply(given);
  }

  /** Applies what a provider has given, if that is an aspect which is not yet known. */
  notice(object: unknown, wrapper: Wrapper): void {
    if (wrapper.isAlias || !isAspectObject(object)) return;
    const type = aspectClassOf(object);
    const first = type && this.#providers.get(type);
    if (type && !first) this.#add(type, wrapper);
    else if (first && isRepeatOf(first, wrapper, object)) return;
    else if (!this.#isClosed) this.#objects.push(object);
    else if (this.#isNew(object)) throw tooLate(resolveAspects(object)[0]!.name);
    if (this.#hasOptions) this.#apply([]);
  }

  /** Ends the start-up. Nest now takes its handlers, which a later aspect would miss. */
  verify(): void {
    this.#isClosed = true;
    requirePointcuts(resolveAspects(this.unplaced()));
    this.#weavings[0]!.verify();
  }

  /** The classes that would never run: they have no pointcut, and no `@Advise` names them. */
  unplaced(): Class[] {
    const named = inspectContainer(adapter, this.root).namedAspects();
    return this.#unpointed.filter((type) => !named.has(type));
  }

  unweave(): void {
    for (const weaving of this.#weavings.toReversed()) weaving.unweave();
  }

  async #givenTo(module: Module, injector: Injector): Promise<AspectLike> {
    if (this.#isClosed) throw tooLate('HeddleModule');
    // It shuts down last, so that the other modules' hooks are still advised.
    module.distance = Infinity;
    const options = module.providers.get(OPTIONS)!;
    // A preview builds nothing, but the command needs the options.
    const building = injector.options?.preview ? (Reflect.construct(injector.constructor, []) as Injector) : injector;
    await loadIn(building, options, STATIC_CONTEXT);
    const aspects = await aspectsIn(options.instance);
    const { modules } = this.root;
    const importer = [...modules.values()].find(({ imports }) => imports.has(module)) ?? module;
    for (const { type } of resolveAspects(aspects)) {
      if (!type || wrappersIn(modules).some((each) => each.token === type || classOf(each) === type)) continue;
      importer.addProvider(type);
      injector.loadPrototype(importer.providers.get(type)!, importer.providers);
    }
    // A test may have put something else in a class's place.
    const isReplaced = (aspect: unknown): boolean =>
      typeof aspect === 'function' && !wrappersIn(modules).some((each) => declaredAspectOf(each) === aspect);
    return aspects.flat(Infinity).filter((each) => !isReplaced(each));
  }

  #add(type: Class, wrapper: Wrapper): void {
    if (this.#providers.has(type)) return;
    if (this.#isClosed) throw tooLate(type.name);
    if (wrapper.isTransient) throw transientError(wrapper);
    this.#providers.set(type, wrapper);
  }

  #isNew(aspect: object): boolean {
    const parts = resolveAspects(aspect);
    const type = typeof aspect === 'function' ? (aspect as Class) : aspectClassOf(aspect);
    return !(type && this.#given.has(type)) && parts.some(({ identity }) => !this.#applied.has(identity));
  }

  #apply(given: readonly AspectLike[]): void {
    const found: AspectLike[] = [];
    for (const aspect of [...this.#providers.keys(), ...this.#objects.splice(0)]) {
      if (!this.#isNew(aspect)) continue;
      const parts = resolveAspects(aspect);
      for (const { identity } of parts) this.#applied.add(identity);
      const advice = parts.flatMap((each) => each.advice);
      if (typeof aspect !== 'function' || advice.length === 0 || advice.some(({ matcher }) => matcher))
        found.push(aspect);
      else this.#unpointed.push(aspect as Class);
    }
    if (given.length + found.length > 0)
      this.#weavings.push(weaveAnyContainer(adapter, this.root, [...given, ...found]));
  }
}

/** Whether a provider gives the aspect that the first provider of its class does, and no other instance to run beside it. */
function isRepeatOf(first: Wrapper, wrapper: Wrapper, object: object): boolean {
  const areClasses = classOf(first) !== undefined && classOf(wrapper) !== undefined;
  return areClasses || first.token === wrapper.token || first.instance === object || !first.isDependencyTreeStatic();
}

function isAspectObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !adapter.isLeftAlone!(value) && isAspect(value);
}

function aspectClassOf(value: unknown): Class | undefined {
  const classes = isAspectObject(value) ? classesOf(value) : [];
  return classes.some(isAspectClass) ? classes[0] : undefined;
}

/** The aspect that a provider gives, as far as that shows before it is built. */
function declaredAspectOf(wrapper: Wrapper): Class | undefined {
  if (!wrapper.metatype) return aspectClassOf(wrapper.instance);
  const type = classOf(wrapper) ?? (wrapper.isAlias ? undefined : wrapper.token);
  return typeof type === 'function' && isAspect(type) ? (type as Class) : undefined;
}

/** Nest would build it like any other provider, and the application would start without its advice. */
function refuseUnmarked(type: Class | undefined): void {
  if (!type || !hasAdviceMethods(type)) return;
  throw new HeddleError(
    'ERR_ASPECT',
    `The provider ${type.name} has advice, but is not an aspect. Mark it with @Aspect().`,
  );
}

function tooLate(name: string): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `${name} came after start-up, when Nest had taken its handlers. Provide it in a module that is not lazy, with an aspect's class as its token.`,
  );
}
