/** One way to describe an application, and a driver that sets it up in each container. */

import 'reflect-metadata';
import { Inject, Scope } from '@nestjs/common';
import { ContextIdFactory, REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import * as awilix from 'awilix';
import * as forAwilix from 'heddle/awilix';
import * as forInversify from 'heddle/inversify';
import { HeddleModule } from 'heddle/nestjs';
import * as forTsyringe from 'heddle/tsyringe';
import * as inversify8 from 'inversify';
import * as inversify7 from 'inversify7';
import * as tsyringe from 'tsyringe';
import { onTestFinished } from 'vitest';

/** A class's or a factory's parameters are named after the tokens that they take. Each request has the token `user`. */
export interface Provider {
  type?: any;
  value?: unknown;
  factory?: (...args: any[]) => unknown;
  alias?: string;
  lifetime?: 'singleton' | 'transient' | 'request';
}

export interface Application {
  providers: Record<string, Provider>;
  /** Given to `weaveContainer` or `forRoot`. */
  aspects?: object[];
  /** Registered in the container. */
  registered?: Provider[];
}

export interface Running {
  get(token: string): Promise<any>;
  request(user: string): (token: string) => Promise<any>;
  verify(): void;
  unweave(): unknown;
}

export interface Driver {
  name: string;
  /** `register` is there if the container takes registrations once it is woven. */
  start(
    application: Application,
  ): Promise<Running & { register?(token: string | undefined, provider: Provider): void }>;
}

function parametersOf(fn: any): string[] {
  const source = String(fn);
  const list = source.startsWith('class') ? /constructor\s*\(([^)]*)/.exec(source) : /\(([^)]*)/.exec(source);
  return list?.[1].match(/\w+/g) ?? [];
}

const decorated = new WeakSet();

function decorate(type: any, inject: (token: string) => any, injectable?: () => any) {
  if (decorated.has(type)) return type;
  decorated.add(type);
  parametersOf(type).forEach((token, index) => inject(token)(type, undefined, index));
  injectable?.()(type);
  return type;
}

/** The part that the three containers with `weaveContainer` share. */
function driver<Container>(
  name: string,
  { ASPECT, weaveContainer }: any,
  kind: {
    create(): Container;
    register(container: Container, token: any, provider: Provider): void;
    child(container: Container): Container;
    get(container: Container, token: string): unknown;
    prepare?(type: any): void;
  },
): Driver {
  return {
    name,
    async start({ providers, aspects = [], registered = [] }) {
      const container = kind.create();
      const register = (token: string | undefined, provider: Provider) =>
        kind.register(container, token ?? ASPECT, provider);
      for (const [token, provider] of Object.entries(providers)) register(token, provider);
      for (const aspect of aspects) if (typeof aspect === 'function') kind.prepare?.(aspect);
      const weaving = weaveContainer(container, ...aspects);
      onTestFinished(() => weaving.unweave());
      for (const aspect of registered) register(undefined, aspect);
      return {
        register,
        get: async (token) => kind.get(container, token),
        request(user) {
          const child = kind.child(container);
          kind.register(child, 'user', { value: user });
          return async (token) => kind.get(child, token);
        },
        verify: () => weaving.verify(),
        unweave: () => weaving.unweave(),
      };
    },
  };
}

const prepareForTsyringe = (type: any) => decorate(type, tsyringe.inject, tsyringe.injectable);

const tsyringeDriver = driver<tsyringe.DependencyContainer>('tsyringe', forTsyringe, {
  create: () => tsyringe.container.createChildContainer(),
  child: (container) => container.createChildContainer(),
  get: (container, token) => container.resolve(token),
  prepare: prepareForTsyringe,
  register(container, token, { type, value, factory, alias, lifetime = 'transient' }) {
    const { Singleton, Transient, ContainerScoped } = tsyringe.Lifecycle;
    const lifecycle = { singleton: Singleton, transient: Transient, request: ContainerScoped }[lifetime];
    const make = (from: tsyringe.DependencyContainer) =>
      factory!(...parametersOf(factory).map((each) => from.resolve(each)));
    if (type) container.register(token, { useClass: prepareForTsyringe(type) }, { lifecycle });
    else if (alias) container.register(token, { useToken: alias });
    else if (!factory) container.register(token, { useValue: value });
    else
      container.register(token, {
        useFactory: lifetime === 'singleton' ? tsyringe.instanceCachingFactory(make) : make,
      });
  },
});

function inversifyDriver(name: string, inversify: any, options = {}): Driver {
  const prepare = (type: any) => decorate(type, inversify.inject, inversify.injectable);
  return driver<any>(name, forInversify, {
    create: () => new inversify.Container(options),
    child: (parent) => new inversify.Container({ ...options, parent }),
    get: (container, token) => container.getAsync(token),
    prepare,
    register(container, token, { type, value, factory, alias, lifetime = 'transient' }) {
      const bind = container.bind(token);
      if (!type && !factory) return alias ? bind.toService(alias) : bind.toConstantValue(value);
      const bound = type ? bind.to(prepare(type)) : bind.toResolvedValue(factory, parametersOf(factory));
      bound[{ singleton: 'inSingletonScope', transient: 'inTransientScope', request: 'inRequestScope' }[lifetime]]();
    },
  });
}

const awilixDriver = driver<awilix.AwilixContainer>('Awilix', forAwilix, {
  create: () => awilix.createContainer({ injectionMode: 'CLASSIC' }),
  child: (container) => container.createScope(),
  get: (container, token) => container.cradle[token],
  register(container, token, { type, value, factory, alias, lifetime = 'transient' }) {
    if (!type && !factory) return container.register(token, alias ? awilix.aliasTo(alias) : awilix.asValue(value));
    const resolver = type ? awilix.asClass(type) : awilix.asFunction(factory!);
    container.register(token, resolver[lifetime === 'request' ? 'scoped' : lifetime]());
  },
});

const nestDriver: Driver = {
  name: 'NestJS',
  async start({ providers, aspects = [], registered = [] }) {
    const providerOf = (provide: unknown, { type, value, factory, alias, lifetime = 'transient' }: Provider): any => {
      const scope = { singleton: Scope.DEFAULT, transient: Scope.TRANSIENT, request: Scope.REQUEST }[lifetime];
      if (type) return { provide, useClass: decorate(type, Inject), scope };
      if (factory) return { provide, useFactory: factory, inject: parametersOf(factory), scope };
      return alias ? { provide, useExisting: alias } : { provide, useValue: value };
    };
    for (const aspect of aspects) if (typeof aspect === 'function') decorate(aspect, Inject);
    const module = await Test.createTestingModule({
      imports: [HeddleModule.forRoot({ aspects })],
      providers: [
        { provide: 'user', useFactory: (request) => request.user, inject: [REQUEST] },
        ...Object.entries(providers).map(([token, provider]) => providerOf(token, provider)),
        ...registered.map((provider, index) => providerOf(`aspect ${index}`, { lifetime: 'singleton', ...provider })),
      ],
    }).compile();
    onTestFinished(() => module.close());
    return {
      get: (token) => module.resolve(token),
      request(user) {
        const contextId = ContextIdFactory.create();
        module.registerRequestByContextId({ user }, contextId);
        return (token) => module.resolve(token, contextId);
      },
      verify() {},
      unweave: () => module.close(),
    };
  },
};

export const drivers = [
  tsyringeDriver,
  nestDriver,
  inversifyDriver('Inversify 7', inversify7),
  inversifyDriver('Inversify 8', inversify8),
  inversifyDriver('Inversify 8, compiling', inversify8, { jitless: false }),
  awilixDriver,
];
