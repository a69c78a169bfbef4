/** The private parts of NestJS that the adapter uses, and the check that they are still there. */

import * as common from '@nestjs/common';
import * as core from '@nestjs/core';
import { STATIC_CONTEXT } from '@nestjs/core/injector/constants.js';
import { HeddleError } from '../errors.js';
import { isObject } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';

export { STATIC_CONTEXT };

/** Nest's record of one provider, controller, guard or the like. */
export interface Wrapper {
  readonly id: string;
  readonly token: unknown;
  /** Middleware has none. */
  readonly host: Module | undefined;
  readonly instance: unknown;
  readonly inject: readonly unknown[] | null | undefined;
  readonly isAlias: boolean;
  readonly isTransient: boolean;
  readonly forwardRef: boolean | undefined;
  /** The class, or the factory. A value has neither. */
  metatype: unknown;
  isDependencyTreeStatic(): boolean;
  getInstanceByContextId(contextId: object, inquirerId?: string): { instance: unknown; readonly isResolved?: boolean };
}

export interface Module {
  readonly name: string;
  readonly metatype: unknown;
  readonly container: { getModules(): Modules };
  readonly providers: Map<unknown, Wrapper>;
  readonly controllers: ReadonlyMap<unknown, Wrapper>;
  readonly injectables: ReadonlyMap<unknown, Wrapper>;
  readonly imports: ReadonlySet<Module>;
  readonly exports: ReadonlySet<unknown>;
  distance: number;
  addProvider(type: Class): unknown;
}

export type Modules = ReadonlyMap<string, Module>;

export interface Injector {
  readonly options?: { readonly preview?: boolean };
  readonly createResolutionContext?: unknown;
  getContextId(contextId: object, wrapper: Wrapper): object;
  loadPrototype(wrapper: Wrapper, collection: Module['providers']): void;
  loadProvider(wrapper: Wrapper, module: Module, ...context: unknown[]): Promise<unknown>;
  loadMiddleware(this: Injector, wrapper: Wrapper, all: unknown, module: Module, ...rest: unknown[]): Promise<unknown>;
  instantiateClass(this: Injector, args: unknown[], wrapper: Wrapper, ...rest: unknown[]): Promise<unknown>;
}

export interface Loader {
  readonly container: Module['container'];
  readonly injector: Injector;
  createInstances(this: Loader, modules: Modules): Promise<unknown>;
}

export interface Reference {
  readonly injector: Injector;
  instantiateClass(this: Reference, type: Class, module: Module, contextId?: object): Promise<unknown>;
}

export function checkMethods(prototype: object, ...names: string[]): void {
  const lacking = names.find((name) => typeof Reflect.get(prototype, name) !== 'function');
  if (lacking) throw unsupported(`${prototype.constructor.name} has no method ${lacking}`);
}

export function unsupported(cause: string): HeddleError {
  return new HeddleError(
    'ERR_UNWEAVABLE',
    `This version of NestJS cannot be woven: ${cause}. Use one copy of NestJS 11 or 12, or upgrade Heddle.`,
  );
}

export function loadIn(injector: Injector, wrapper: Wrapper, contextId: object): Promise<unknown> {
  if (contextId === STATIC_CONTEXT) return injector.loadProvider(wrapper, wrapper.host!);
  // Early releases of 11 take the two as arguments of their own.
  const context = injector.createResolutionContext ? [{ contextId, inquirer: wrapper }] : [contextId, wrapper];
  return injector.loadProvider(wrapper, wrapper.host!, ...context);
}

export function classOf({ metatype, inject }: Wrapper): Class | undefined {
  return typeof metatype === 'function' && !inject ? (metatype as Class) : undefined;
}

export function wrappersIn(modules: Modules): Wrapper[] {
  const collections = [...modules.values()].flatMap((each) => [each.providers, each.controllers, each.injectables]);
  return collections.flatMap((each) => [...each.values()]).filter((wrapper) => !isNestsOwn(wrapper));
}

/** The providers that it injects. Nest itself may not look those of a request-scoped one up before the first request. */
export function dependenciesOf(wrapper: Wrapper): Wrapper[] {
  const type = classOf(wrapper);
  const read = <Item>(key: string): Item[] => (type && (Reflect.getMetadata(key, type) as Item[] | undefined)) ?? [];
  const named = read<{ index: number; param: unknown }>('self:paramtypes');
  return [
    ...read('design:paramtypes').filter((_, at) => !named.some(({ index }) => index === at)),
    ...named.map(({ param }) => param),
    ...read<{ type: unknown }>('self:properties_metadata').map((property) => property.type),
    ...(wrapper.inject ?? []),
  ].flatMap((given) => visibleIn(wrapper.host!, tokenIn(given)) ?? []);
}

function tokenIn(given: unknown): unknown {
  if (typeof given !== 'object' || !given) return given;
  const { forwardRef, token } = given as { forwardRef?: () => unknown; token?: unknown };
  return forwardRef ? forwardRef() : tokenIn(token);
}

export function withDependencies(wrappers: readonly Wrapper[]): Set<Wrapper> {
  const all = new Set(wrappers);
  for (const each of all) for (const dependency of dependenciesOf(each)) all.add(dependency);
  return all;
}

/** The provider that an alias stands for in the end. Any other stands for itself. */
export function targetOf(wrapper: Wrapper): Wrapper {
  const passed = new Set([wrapper]);
  for (const each of passed) if (each.isAlias) passed.add(dependenciesOf(each)[0] ?? each);
  return [...passed].at(-1)!;
}

/** The provider that a class of the module would be given. */
export function visibleIn(module: Module, token: unknown, passed = new Set<Module>()): Wrapper | undefined {
  const isStart = passed.size === 0;
  if (passed.size === passed.add(module).size) return undefined;
  let found = isStart || module.exports.has(token) ? module.providers.get(token) : undefined;
  for (const each of module.imports)
    if (isStart || module.exports.has(each.metatype)) found ??= visibleIn(each, token, passed);
  return found;
}

const NESTS_CLASSES = new Set<unknown>([...Object.values(common), ...Object.values(core)]);

export function isNestsOwn({ host, token, metatype }: Wrapper): boolean {
  const isCore =
    token === core.ApplicationConfig || NESTS_CLASSES.has(metatype) || host?.providers.has(core.ModulesContainer);
  return isCore || token === host?.metatype;
}

/** For what an application's own provider hands on, such as the request's `ModuleRef`. */
export function isNestsObject(value: object): boolean {
  const prototype = Reflect.getPrototypeOf(value);
  return isObject(prototype) && (NESTS_CLASSES.has(prototype.constructor) || prototype instanceof core.ModuleRef);
}
