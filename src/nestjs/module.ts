import { Inject, Module, Optional } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { HeddleError } from '../errors.js';
import { markOf } from '../weaver/inspect.js';
import type { Application } from './application.js';
import { applicationOf, installHooks } from './hooks.js';
import { answerCallErrors } from './http-errors.js';
import { unsupported } from './internals.js';
import { checkModuleOptions, OPTIONS, type HeddleModuleOptions } from './options.js';

/** The options of {@link HeddleModule.forRootAsync}. */
export interface HeddleModuleAsyncOptions {
  /** The modules that export what `inject` names. */
  readonly imports?: readonly unknown[] | undefined;
  /** The tokens of the factory's arguments. */
  readonly inject?: readonly unknown[] | undefined;
  /** Gives the options. It runs before any provider is built that it does not need. */
  readonly useFactory: (...args: never[]) => HeddleModuleOptions | PromiseLike<HeddleModuleOptions>;
}

/** What goes in a module's `imports`. */
export interface HeddleDynamicModule {
  /** The module's class. */
  readonly module: typeof HeddleModule;
}

/** Nest builds one for each application. It is woven only if the hooks still work. */
class Probe {}

/**
 * Weaves every provider, controller and resolver of the application that imports it, with the providers that are
 * marked `@Aspect()` and with what it is given.
 *
 * @example
 * ```ts
 * @Module({ imports: [HeddleModule.forRoot()], providers: [Authorization, FizzService] })
 * class AppModule {}
 * ```
 */
export class HeddleModule {
  readonly #application: Application;

  /** Only Nest calls this. */
  constructor(modules: object, probe?: object) {
    const application = applicationOf(modules);
    if (!application && !probe) {
      throw new HeddleError('ERR_ASPECT', 'Import HeddleModule.forRoot() in the root module, with its parentheses.');
    }
    if (!application || (probe && !markOf(probe))) throw unsupported('it builds its providers in another way');
    this.#application = application;
  }

  /** Import the result once, in the root module. */
  static forRoot(options: HeddleModuleOptions = {}): HeddleDynamicModule {
    checkModuleOptions('HeddleModule.forRoot()', options);
    return moduleWith({ useValue: options }, []);
  }

  /** {@link forRoot}, with options that a factory gives. */
  static forRootAsync(options: HeddleModuleAsyncOptions): HeddleDynamicModule {
    checkModuleOptions('HeddleModule.forRootAsync()', options, ['imports', 'inject', 'useFactory']);
    const { imports = [], inject = [], useFactory } = options;
    if (typeof useFactory === 'function') return moduleWith({ useFactory, inject }, imports);
    throw new HeddleError(
      'ERR_ASPECT',
      'HeddleModule.forRootAsync() needs useFactory: a function that gives the options.',
    );
  }

  /** Nest calls this at the end of `close()`. It unweaves the application. */
  onApplicationShutdown(): void {
    this.#application.aspects.unweave();
  }
}

Inject(ModulesContainer)(HeddleModule, undefined, 0);
Inject(Probe)(HeddleModule, undefined, 1);
Optional()(HeddleModule, undefined, 1);
Module({})(HeddleModule);

function moduleWith(provider: object, imports: readonly unknown[]): HeddleDynamicModule {
  installHooks();
  answerCallErrors();
  const module = { module: HeddleModule, imports, providers: [{ provide: OPTIONS, ...provider }, Probe] };
  return module;
}
