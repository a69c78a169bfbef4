/** Weaves one application's objects as Nest makes them. */

import {
  constructorLike,
  expectClass,
  neededTokens,
  provideStep,
  refuseScopedAspects,
  scopeOf,
  UnderWay,
} from '../container/index.js';
import { isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import { wrapperInfo } from '../weaver/inspect.js';
import { Aspects } from './aspects.js';
import { adapter, frameIn, providersOf, type Context } from './contexts.js';
import { classOf, loadIn, STATIC_CONTEXT, targetOf, withDependencies, wrappersIn } from './internals.js';
import type { Injector, Module, Modules, Wrapper } from './internals.js';
import { OPTIONS } from './options.js';

export class Application {
  readonly aspects: Aspects;
  readonly #contexts = new WeakMap<Module, Context>();
  /** The request-scoped providers that advice needs. The set adds what those need. */
  #perRequest: Wrapper[] = [];
  #neededByThose = new Set<Wrapper>();
  readonly #requests = new WeakMap<object, Promise<Map<Wrapper, unknown>>>();
  readonly #loading = new UnderWay<object>();
  /** Nest may pass over an alias, and go straight to what it stands for. */
  readonly #aliases = new WeakMap<Wrapper, unknown[]>();
  /** The objects that have been made while start-up lasts. */
  #early: unknown[] | undefined = [];

  constructor(modules: Modules) {
    this.aspects = new Aspects(modules);
  }

  /** Goes round Nest's creation of the first modules' instances, or of a lazy module's. */
  async load(modules: Modules, injector: Injector, create: () => Promise<unknown>): Promise<unknown> {
    this.aspects.declare(modules);
    if (injector.options?.preview) return this.aspects.load(modules, injector).then(create);
    const wrappers = wrappersIn(modules).filter(({ token }) => token !== OPTIONS);
    for (const alias of wrappers.filter(({ isAlias }) => isAlias))
      this.#aliases.set(targetOf(alias), [...(this.#aliases.get(targetOf(alias)) ?? []), alias.token]);
    for (const wrapper of wrappers.filter(({ metatype }) => !metatype)) {
      const [host, context] = [wrapper.getInstanceByContextId(STATIC_CONTEXT), this.#contextOf(wrapper.host!)];
      host.instance = provideStep(frameIn(context, wrapper.token), { make: () => host.instance });
      this.finish(host.instance, context, wrapper);
    }
    await this.aspects.load(modules, injector);
    for (const wrapper of wrappers) this.expect(wrapper, wrapper.host!);
    await create();
    this.verify();
  }

  /** Routes are taken from a request-scoped class, and required advice is checked, before it has any instance. */
  expect(wrapper: Wrapper, module: Module): void {
    // A factory usually gives an object of the class that is its token.
    const { token, inject } = wrapper;
    const type = classOf(targetOf(wrapper)) ?? (inject && typeof token === 'function' && (token as Class));
    if (type && type.prototype && isWoven(this.aspects.root))
      expectClass(type, frameIn(this.#contextOf(module), token));
  }

  /** Follows the start-up, and each lazy module or middleware that comes after it. */
  verify(): void {
    const { root } = this.aspects;
    if (!isWoven(root)) return;
    for (const object of this.#early ?? []) refuseScopedAspects(object, root);
    this.#early = undefined;
    const injected = neededTokens(scopeOf(adapter, root)).flatMap(({ token }) => providersOf(root, token));
    this.#perRequest = [...new Set([...root.aspects.values(), ...injected])].filter(
      (each) => !each.isDependencyTreeStatic(),
    );
    this.#neededByThose = withDependencies(this.#perRequest);
    this.aspects.verify();
  }

  /** The context of an object that is about to be made. For a request's, it waits until what advice needs has been built. */
  contextFor(injector: Injector, module: Module, contextId: object, wrapper?: Wrapper): Context | Promise<Context> {
    const parent = this.#contextOf(module);
    if (contextId === STATIC_CONTEXT) return parent;
    const hostId = wrapper ? injector.getContextId(contextId, wrapper) : contextId;
    const contextWith = (failures?: Map<Wrapper, unknown>): Context => ({
      ...parent,
      parent,
      request: { injector, contextId, hostId, failures },
    });
    // What those are built from, or ask a ModuleRef for, cannot wait for them.
    if (this.#perRequest.length === 0 || this.#neededByThose.has(wrapper!) || this.#loading.current)
      return contextWith();
    if (!this.#requests.has(contextId))
      this.#requests.set(
        contextId,
        this.#loading.run({}, () => this.#loadFor(injector, contextId)),
      );
    return this.#requests.get(contextId)!.then(contextWith);
  }

  /** A class or a factory that does the same as the given one, and weaves its result. */
  weaving(maker: unknown, isFactory: boolean, context: Context, token: unknown, onCall: () => void): unknown {
    const run = (args: unknown[], type: Class | undefined, make: () => unknown): unknown => {
      onCall();
      return isWoven(context) ? provideStep(frameIn(context, token), { type, dependencies: args, make }) : make();
    };
    const type = maker as Class;
    if (!isFactory)
      return constructorLike(type, (args) => run(args, type, (): unknown => Reflect.construct(type, args)));
    return function (this: unknown, ...args: unknown[]): unknown {
      return run(args, undefined, (): unknown => Reflect.apply(type, this, args));
    };
  }

  /** For an object that Nest is about to hand out. `wrapper` is its provider, if it has one. */
  finish(object: unknown, context: Context, wrapper?: Wrapper): void {
    if (!isObject(object) || !isWoven(context)) return;
    // In a circle of dependencies, Nest copies what was constructed onto an object that it has handed out already.
    if (wrapper?.forwardRef && !wrapper.inject) unwrapFields(object);
    const tokens = [...(wrapper?.forwardRef ? [wrapper.token] : []), ...(this.#aliases.get(wrapper!) ?? [])];
    for (const token of tokens) provideStep(frameIn(context, token), { make: () => object });
    if (wrapper && (wrapper.inject || !context.request)) this.aspects.notice(object, wrapper);
    if (context.request) return;
    if (this.#early) this.#early.push(object);
    else refuseScopedAspects(object, context);
  }

  #contextOf(module: Module): Context {
    const { root } = this.aspects;
    if (!this.#contexts.has(module)) this.#contexts.set(module, { ...root, parent: root, module });
    return this.#contexts.get(module)!;
  }

  async #loadFor(injector: Injector, contextId: object): Promise<Map<Wrapper, unknown>> {
    const failures = new Map<Wrapper, unknown>();
    for (const wrapper of this.#perRequest)
      await loadIn(injector, wrapper, contextId).catch((error: unknown) => failures.set(wrapper, error));
    return failures;
  }
}

function isWoven(context: Context): boolean {
  return scopeOf(adapter, context).isWoven;
}

/** The copy is about to get wrappers of its own, and advice must not run twice. */
function unwrapFields(copy: object): void {
  for (const key of Reflect.ownKeys(copy)) {
    const wrapper = wrapperInfo(Reflect.getOwnPropertyDescriptor(copy, key)!.value);
    if (wrapper?.member.key === key && !wrapper.isDirect && copy instanceof (wrapper.member.type ?? Object))
      Reflect.set(copy, key, wrapper.original);
  }
}
