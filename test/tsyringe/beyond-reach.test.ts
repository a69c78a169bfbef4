import { before } from 'heddle';
import { ASPECT, weaveContainer } from 'heddle/tsyringe';
import { expect, it } from 'vitest';
import { failure, recorder } from '../support/index.js';
import { fresh } from './support.js';

/** A container that has resolved more plain objects than it keeps track of, and then `last`. */
function crowded(last: object) {
  const container = fresh();
  weaveContainer(container);
  container.register('usual', { useFactory: () => ({ id: 1, read() {} }) });
  container.register('last', { useFactory: () => last });
  for (let count = 0; count < 1100; count++) container.resolve('usual');
  container.resolve('last');
  return (pointcut: string) =>
    container.registerInstance(
      ASPECT,
      before(pointcut, () => {}),
    );
}

it.each<[string, object]>([
  ['erase', { erase() {} }],
  ['set(secret)', { secret: 1 }],
  ['token(last)', { id: 1, read() {} }],
  ['async(*)', { id: 1, async read() {} }],
  ['args(key)', { id: 1, read: (key: string) => key }],
  ['erase', { ...Object.fromEntries(Array.from({ length: 5000 }, (_, key) => [key, 0])), erase() {} }],
])('a late aspect on %s is refused, though only one object beyond reach has that', (pointcut, last) => {
  const register = crowded(last);
  expect(failure('ERR_ASPECT', () => register(pointcut))).toContain('too late');
});

it('a late aspect that selects none of the objects beyond reach is accepted', () => {
  expect(() => crowded({ erase() {} })('write || set(secret) || (erase && token(usual))')).not.toThrow();
});

it('an object that cannot be woven is refused every time', () => {
  class Service {
    run() {}
  }
  const container = fresh().registerInstance('it', Object.freeze(new Service()));
  weaveContainer(container, recorder().mark('audit'));
  for (let attempt = 0; attempt < 2; attempt++) failure('ERR_UNWEAVABLE', () => container.resolve('it'));
});
