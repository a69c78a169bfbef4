import { annotation, before, on, weave } from 'heddle';
import { restoreAll, spy } from 'heddle/testing';
import { afterEach, describe, expect, it } from 'vitest';
import { failure } from '../support/index.js';
import { failed, Service } from './support.js';

afterEach(restoreAll);

const Remote = annotation('Remote');

function define() {
  class Store {
    static limit = 10;
    count = 1;
    handle = () => 'handled';

    get size() {
      return 5;
    }

    @Remote()
    getFizz() {
      return this.read();
    }

    read() {
      return this.#open();
    }

    #open() {
      return 'real';
    }

    *[Symbol.iterator]() {
      yield 'real';
    }
  }
  return Store;
}

describe('what a spy reaches', () => {
  it("covers a class's statics and every instance: earlier, later and of a subclass", () => {
    const earlier = new Service();
    const s = spy(Service);
    s.on('send').returns('fake');
    const all = [earlier, Service.create(), new (class extends Service {})()];

    expect(all.map((each) => each.send())).toEqual(['fake', 'fake', 'fake']);
    expect(s.calls('send').map(({ target }) => all.indexOf(target))).toEqual([0, 1, 2]);
    expect(s.calls('static(create)')).toHaveLength(1);
  });

  it('takes any form of pointcut', () => {
    const Store = define();
    const forms = ['*Fizz*', '@Remote', /fizz/i, ['getFizz'], on(Store, 'get*'), ({ name }: any) => name === 'getFizz'];
    for (const form of forms) {
      const store = new Store();
      spy(store).on(form).returns('fake');
      expect([store.getFizz(), store.read()]).toEqual(['fake', 'real']);
    }
  });

  it('stubs accessors, fields, arrow functions and symbols', () => {
    const Store = define();
    const store = new Store();
    const s = spy(store);
    s.on('get(size)').returns(0);
    s.on('set(count)').with(2).times(1).returns();
    s.on('handle').returns('fake');
    s.on('"[Symbol.iterator]"').returns(['fake'].values());
    spy(Store).on('get(limit)').returns(99);

    store.count = 2;
    expect([store.size, store.count, store.handle(), [...store], Store.limit]).toEqual([0, 1, 'fake', ['fake'], 99]);
    store.count = 3;
    expect(store.count).toBe(3);
    expect(failed(() => (store.count = 2))).toContain('Store.count = 2');
  });

  it('stubs missing methods', () => {
    const finder: any = new Service();
    const s = spy(finder);
    s.on('missing(findBy*)').with('ann').returns('found');

    expect(finder.findByName('ann')).toBe('found');
    expect(() => finder.findByName('bob')).toThrow('findByName is not a function');
    expect(finder.other).toBeUndefined();
    expect(s.calls('missing(findByName)')).toHaveLength(2);
  });

  it('stubs within a control flow alone', () => {
    const store = new (define())();
    const s = spy(store);
    s.on('read && cflow(getFizz)').returns('fake');
    expect([store.getFizz(), store.read()]).toEqual(['fake', 'real']);
    expect([s.calls('read && cflow(getFizz)').length, s.calls('read').length]).toEqual([1, 2]);
  });

  it('reaches construction and the fields of instances, in a class that is woven deep', () => {
    const { target: Store } = weave(define(), { aspects: before('read', () => undefined), deep: true });
    const s = spy(Store);
    s.on('new(*)').times(1);
    s.on('handle').returns('fake');
    s.on('get(count)').returns(7);

    const store = new Store();
    expect([store.handle(), store.count]).toEqual(['fake', 7]);
    expect(failed(() => new Store())).toContain('new Store()');
  });

  it('spies on the collections that it is built on', () => {
    const spies = [spy(Array), spy(Map), spy(Set), spy(Object), spy(Promise)];
    const pushing = spy(Array);
    pushing.on('push').with('marker').times(1).returns(-1);
    const result = [''].push('marker');
    for (const each of [...spies, pushing]) each.restore();
    expect(result).toBe(-1);
    pushing.verify();
  });
});

describe('a spy that cannot reach says so', () => {
  it('for a pointcut that selects nothing, with the near misses', () => {
    const store = new (define())();
    const s = spy(store);
    expect(failure('ERR_NO_MATCH', () => s.on('*fizz*'))).toMatch(/selects nothing in Store[^]*near miss: getFizz/);
    expect(failure('ERR_NO_MATCH', () => s.on('size' as never))).toContain('get(size)');
    expect(failure('ERR_NO_MATCH', () => s.calls('raed' as never))).not.toContain('optional');
    expect(failure('ERR_NO_MATCH', () => s.on('read && cflow(Other.run)'))).toContain('control flow of Other.run');
    failure('ERR_POINTCUT_SYNTAX', () => s.on('read('));
    expect(store.read()).toBe('real');
    s.verify();
  });

  it('for what needs the source transform', () => {
    const Store = define();
    for (const ask of [() => spy(), () => spy(Store).on('#open'), () => spy(Store).on('function(parse*)')]) {
      expect(failure('ERR_UNWEAVABLE', ask)).toContain('source transform');
    }
    expect(failure('ERR_UNWEAVABLE', () => spy(() => 1))).toContain('plain function');
  });

  it('for the fields of a class, which only its instances have', () => {
    const s = spy(define());
    for (const ask of [() => s.on('handle'), () => s.on('{handle,read}'), () => s.on('get(count)'), () => s.strict()]) {
      expect(failure('ERR_UNWEAVABLE', ask)).toMatch(/field Store\.(handle|count).*Spy on the instance/);
    }
    expect(failure('ERR_UNWEAVABLE', () => s.on('new(*)'))).toContain('deep');
  });

  it('for a frozen target', () => {
    class Frozen {
      run() {}
    }
    Object.freeze(Frozen.prototype);
    expect(failure('ERR_UNWEAVABLE', () => spy(Frozen))).toContain('frozen');
    expect(failure('ERR_UNWEAVABLE', () => spy(Object.freeze(new Service())))).toContain('frozen');
  });

  it('for a read-only method, but only once it is asked about', () => {
    const client = Object.defineProperty({ open: () => 'real', fixed: () => 1 }, 'fixed', {
      writable: false,
      configurable: false,
    });
    const s = spy(client);
    s.on('open').returns('fake');
    for (const ask of [() => s.on('fixed'), () => s.calls('fixed'), () => s.strict()]) {
      expect(failure('ERR_UNWEAVABLE', ask)).toContain('fixed is selected, but cannot be changed');
    }
    expect([client.open(), client.fixed()]).toEqual(['fake', 1]);
  });

  it('for the calls of what it was not recording', () => {
    const store: any = new (define())();
    const s = spy(store);
    store.late = () => 1;
    store.late();
    for (const pointcut of ['late', 'get(size)', 'missing(*)', 'read && cflow(getFizz)']) {
      expect(failure('ERR_NO_MATCH', () => s.calls(pointcut))).toContain(`Call on("${pointcut}") before`);
    }
  });

  it('for a target that is none', () => {
    expect(failure('ERR_UNWEAVABLE', () => spy(undefined as never))).toContain('needs a class or an object');
    expect(failure('ERR_ASPECT', () => (spy as any)(new Service(), 'send'))).toContain("spy(target).on('name')");
  });
});
