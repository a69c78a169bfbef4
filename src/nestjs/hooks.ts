/**
 * No public hook of Nest runs before a constructor, or may fail the start-up. So this hooks four methods on its shared
 * prototypes. An application without `HeddleModule` passes straight through.
 */

import { ModuleRef } from '@nestjs/core';
import { Injector as NestInjector } from '@nestjs/core/injector/injector.js';
import { InstanceLoader } from '@nestjs/core/injector/instance-loader.js';
import { hookMethods } from '../container/index.js';
import type { Class } from '../pointcut/index.js';
import { Application } from './application.js';
import { checkMethods, classOf, isNestsOwn, STATIC_CONTEXT, unsupported } from './internals.js';
import type { Injector, Loader, Modules, Module, Reference, Wrapper } from './internals.js';
import { OPTIONS } from './options.js';

export const applications = new WeakMap<Modules, Application>();
/** Where an application's modules refer to themselves. Nest's `instrument` option may inject a proxy in their place. */
const UNPROXIED = Symbol('heddle.modules');
const middlewareHosts = new WeakMap<Wrapper, Module>();

/** The application of the `ModulesContainer` that Nest has injected. */
export function applicationOf(injected: object): Application | undefined {
  return applications.get(Reflect.get(injected, UNPROXIED) as Modules);
}

/** They stay, since a module that has been declared may be started any number of times. */
export function installHooks(): void {
  const prototypes: object[] = [InstanceLoader.prototype, NestInjector.prototype, ModuleRef.prototype];
  const [loader, injector, reference] = prototypes as [Loader, Injector, Reference];
  checkMethods(loader, 'createInstances');
  checkMethods(injector, 'instantiateClass', 'loadProvider', 'loadMiddleware', 'loadPrototype', 'getContextId');
  checkMethods(reference, 'instantiateClass');
  hookMethods(loader, loaderHooks);
  hookMethods(injector, injectorHooks);
  hookMethods(reference, referenceHooks);
}

function loaderHooks({ createInstances }: Loader): Partial<Loader> {
  return {
    async createInstances(modules) {
      const all = this.container.getModules();
      const create = (): Promise<unknown> => createInstances.call(this, modules);
      const isLazy = all !== modules;
      if (!isLazy && [...all.values()].some(({ providers }) => providers.has(OPTIONS))) {
        applications.set(all, new Application(all));
        Reflect.defineProperty(all, UNPROXIED, { value: all, configurable: true });
      }
      const application = applications.get(all);
      if (!application) return create();
      try {
        return await application.load(modules, this.injector, create);
      } catch (error) {
        if (!isLazy) application.aspects.unweave();
        throw error;
      }
    },
  };
}

function injectorHooks({ instantiateClass, loadMiddleware }: Injector): Partial<Injector> {
  const instantiate: Injector['instantiateClass'] = async function (args, wrapper, ...rest) {
    const module = hostOf(wrapper)!;
    const application = applications.get(module.container.getModules())!;
    const given = (rest[1] ?? STATIC_CONTEXT) as { contextId?: object };
    const contextId = given.contextId ?? given;
    const pending = application.contextFor(this, module, contextId, wrapper);
    // Waiting for nothing would change the order in which Nest builds.
    const context = 'then' in pending ? await pending : pending;
    const { metatype } = wrapper;
    let isMade = false as boolean;
    let result: Promise<unknown>;
    // Nest reads this before it first waits, and nothing else runs until then.
    wrapper.metatype = application.weaving(metatype, !classOf(wrapper), context, wrapper.token, () => {
      wrapper.metatype = metatype;
      isMade = true;
    });
    try {
      result = instantiateClass.call(this, args, wrapper, ...rest);
    } finally {
      wrapper.metatype = metatype;
    }
    const instance = await result;
    if (isMade) application.finish(instance, context, wrapper);
    return instance;
  };
  return {
    async loadMiddleware(wrapper, all, module, ...rest) {
      middlewareHosts.set(wrapper, module);
      const application = applications.get(module.container.getModules());
      application?.expect(wrapper, module);
      await loadMiddleware.call(this, wrapper, all, module, ...rest);
      application?.verify();
    },
    instantiateClass(args, wrapper, ...rest) {
      const host = hostOf(wrapper);
      const isWoven = host && applications.has(host.container.getModules());
      const isLeft = !isWoven || !wrapper.metatype || wrapper.token === OPTIONS || isNestsOwn(wrapper);
      return (isLeft ? instantiateClass : instantiate).call(this, args, wrapper, ...rest);
    },
  };
}

function hostOf(wrapper: Wrapper): Module | undefined {
  return wrapper.host ?? middlewareHosts.get(wrapper);
}

function referenceHooks({ instantiateClass }: Reference): Partial<Reference> {
  return {
    async instantiateClass(type, module, contextId) {
      const application = applications.get(module.container.getModules());
      if (!application) return instantiateClass.call(this, type, module, contextId);
      const context = await application.contextFor(this.injector, module, contextId ?? STATIC_CONTEXT);
      let isMade = false as boolean;
      const weaving = application.weaving(type, false, context, type, () => (isMade = true)) as Class;
      const instance = await instantiateClass.call(this, weaving, module, contextId);
      if (!isMade) throw unsupported('ModuleRef.create() constructs in another way');
      application.finish(instance, context);
      return instance;
    },
  };
}
