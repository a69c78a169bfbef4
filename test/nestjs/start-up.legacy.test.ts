import 'reflect-metadata';
import { Injectable, Module, type NestApplicationOptions, type Provider } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Aspect, Before } from 'heddle';
import { HeddleModule } from 'heddle/nestjs';
import { expect, it, onTestFinished } from 'vitest';
import { warningsOf } from '../support/index.js';

@Injectable()
class Orders {
  place() {}
}

async function start(providers: Provider[], options: NestApplicationOptions = {}) {
  @Module({ imports: [HeddleModule.forRoot()], providers: [Orders, ...providers] })
  class AppModule {}
  const app = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false, ...options });
  onTestFinished(() => app.close());
  return app;
}

it('a provider that has advice and no @Aspect fails the start-up', async () => {
  await warningsOf(async () => {
    @Injectable()
    class Guard {
      @Before('Orders.place') check() {}
    }
    await expect(start([Guard])).rejects.toMatchObject({
      code: 'ERR_ASPECT',
      message: expect.stringMatching(/Guard has advice.*@Aspect\(\)/),
    });
  });
});

it('advice runs when the instrument option puts a proxy in the place of every provider', async () => {
  @Aspect()
  class Guard {
    @Before('Orders.place') check() {
      throw new Error('refused');
    }
  }
  const get = (target: object, key: PropertyKey): unknown => {
    const value: unknown = Reflect.get(target, key);
    return typeof value === 'function' && key !== 'constructor' ? value.bind(target) : value;
  };
  const instanceDecorator = (value: unknown) =>
    value && typeof value === 'object' ? new Proxy(value, { get }) : value;

  const app = await start([Guard], { instrument: { instanceDecorator } });
  expect(() => app.get(Orders).place()).toThrow('refused');
});
