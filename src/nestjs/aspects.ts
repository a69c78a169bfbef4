/** Finds an application's aspects, has Nest build them before all that they do not need, and applies them. */

import { classesOf, isAspect, isAspectClass, resolveAspects, type AspectLike } from '../advice/index.js';
import { weaveAnyContainer, type WovenContainer } from '../container/index.js';
import { HeddleError } from '../errors.js';
import type { Class } from '../pointcut/index.js';
import { adapter, transientError, type Context } from './contexts.js';
import { classOf, loadIn, STATIC_CONTEXT, wrappersIn } from './internals.js';
import type { Injector, Module, Modules, Wrapper } from './internals.js';
import { aspectsIn, OPTIONS } from './options.js';

export class Aspects {
  readonly root: Context;
  readonly #providers = new Map<Class, Wrapper>();
  readonly #applied = new Set<Class | undefined>();
  readonly #weavings: WovenContainer<Context>[];
  #isClosed = false;

  constructor(modules: Modules) {
    this.root = { parent: undefined, modules, aspects: this.#providers };
    this.#weavings = [weaveAnyContainer(adapter, this.root, [])];
  }

  /** Applies those that show before anything is built. */
  async load(modules: Modules, injector: Injector): Promise<void> {
    const given: AspectLike[] = [];
    for (const module of modules.values())
      if (module.providers.has(OPTIONS)) given.push(await this.#givenTo(module, injector));
    const declared = wrappersIn(modules).filter(declaredAspectOf);
    for (const wrapper of declared) this.#add(declaredAspectOf(wrapper)!, wrapper);
    await Promise.all(declared.map((wrapper) => loadIn(injector, wrapper, STATIC_CONTEXT)));
    // A class that is given too, perhaps with a config's pointcut, runs only as it is given.
    for (const { type, identity } of resolveAspects(given)) this.#applied.add(type ?? classesOf(identity)[0]);
    this.#apply(given);
  }

  /** Applies what a factory has given, if that turns out to be an aspect. */
  notice(object: unknown, wrapper: Wrapper): void {
    const type = aspectClassOf(object);
    if (!type || this.#providers.has(type) || declaredAspectOf(wrapper)) return;
    this.#add(type, wrapper);
    this.#apply([]);
  }

  /** Ends the start-up. Nest now takes its handlers, which a later aspect would miss. */
  verify(): void {
    this.#isClosed = true;
    this.#weavings[0]!.verify();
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

  #apply(given: readonly AspectLike[]): void {
    const found = [...this.#providers.keys()].filter((type) => this.#applied.size < this.#applied.add(type).size);
    if (given.length + found.length > 0)
      this.#weavings.push(weaveAnyContainer(adapter, this.root, [...given, ...found]));
  }
}

function aspectClassOf(value: unknown): Class | undefined {
  const classes = typeof value === 'object' && value && !adapter.isLeftAlone!(value) ? classesOf(value) : [];
  return classes.some(isAspectClass) ? classes[0] : undefined;
}

/** The aspect that a provider gives, as far as that shows before it is built. */
function declaredAspectOf(wrapper: Wrapper): Class | undefined {
  if (!wrapper.metatype) return aspectClassOf(wrapper.instance);
  const type = classOf(wrapper) ?? (wrapper.isAlias ? undefined : wrapper.token);
  return typeof type === 'function' && isAspect(type) ? (type as Class) : undefined;
}

function tooLate(name: string): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `${name} came after start-up, when Nest had taken its handlers. Provide it in a module that is not lazy, with an aspect's class as its token.`,
  );
}
