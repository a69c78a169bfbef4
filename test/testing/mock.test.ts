import { Weave, before } from 'heddle';
import { mock, restoreAll, spy } from 'heddle/testing';
import { afterEach, describe, expect, it } from 'vitest';
import { failure } from '../support/index.js';
import { failed, Service } from './support.js';

afterEach(restoreAll);

const real = (): never => {
  throw new Error('the real code ran');
};

class Database extends Service {
  #socket = real();
  timeout = 5;
  onClose = (): void => real();
  flush = async (): Promise<void> => real();

  get isOpen(): boolean {
    return this.#socket;
  }

  set isOpen(_) {
    real();
  }

  query(_sql: string): number {
    return real();
  }

  *rows(): Generator<number> {
    yield real();
  }

  async *stream(): AsyncGenerator<number> {
    yield real();
  }

  [Symbol.dispose](): void {
    real();
  }
}

describe('a mock', () => {
  it('is an instance on which neither the constructor nor any member runs', async () => {
    const database = mock(Database);
    database.isOpen = true;

    expect(database).toBeInstanceOf(Database);
    const results = [
      database.query(''),
      database.send(),
      database.isOpen,
      database.onClose(),
      database[Symbol.dispose](),
    ];
    expect(results).toEqual([undefined, undefined, undefined, undefined, undefined]);
    await expect(database.load(1)).resolves.toBeUndefined();
    await expect(database.flush()).resolves.toBeUndefined();
    expect([...database.rows()]).toEqual([]);
    expect(await database.stream().next()).toEqual({ done: true, value: undefined });
  });

  it('is stubbed and verified by a spy, and does nothing again afterwards', async () => {
    const database = mock(Database);
    const s = spy(database);
    s.on('query').with('count').times(1).returns(3);
    s.on('get(isOpen)').returns(true);
    s.on('get(timeout)').returns(9);
    s.on('load').returns('fake');
    s.on('onClose').never();

    expect([database.query('count'), database.query('other')]).toEqual([3, undefined]);
    expect([database.isOpen, database.timeout, await database.load(1)]).toEqual([true, 9, 'fake']);
    expect(failed(() => database.onClose())).toContain('expected no calls');
    restoreAll();
    expect([database.query('count'), database.isOpen]).toEqual([undefined, undefined]);
  });

  it('leaves its class, and other mocks, alone', () => {
    const [first, second] = [mock(Service), mock(Service)];
    spy(first).on('send').returns('fake');
    expect([first.send(), second.send(), new Service().send()]).toEqual(['fake', undefined, 'real']);
  });

  it('keeps what the test assigns to it', () => {
    const database = mock(Database);
    database.timeout = 1;
    database.query = () => 2;
    spy(database);
    expect([database.timeout, database.query('')]).toEqual([1, 2]);
  });

  it("has its class's advice, and answers to a spy on its class", () => {
    @Weave(before('send', ({ args }) => void (args[0] === 'admin' || real())))
    class Guarded extends Service {}
    const guarded = mock(Guarded);
    spy(Guarded).on('close').returns('fake');

    expect(() => guarded.send('guest')).toThrow('the real code ran');
    expect([guarded.send('admin'), guarded.close()]).toEqual([undefined, 'fake']);
  });

  it("can be of a frozen, an abstract or a platform's class", () => {
    abstract class Shape {
      abstract area(): number;
      describe(): string {
        return real();
      }
    }
    Object.freeze(Shape.prototype);
    const shape = mock(Shape);
    spy(shape).on('missing(area)').returns(4);
    expect([shape.describe(), shape.area()]).toEqual([undefined, 4]);

    const map = mock(Map);
    expect([map.get(1), map.size, [...map]]).toEqual([undefined, undefined, []]);
  });

  it('needs a class', () => {
    for (const bad of [{}, () => 1, undefined]) {
      expect(failure('ERR_UNWEAVABLE', () => mock(bad as never))).toContain('needs a class');
    }
  });
});
