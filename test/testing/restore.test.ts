import fc from 'fast-check';
import { explain, weave } from 'heddle';
import { restoreAll, spy } from 'heddle/testing';
import { afterEach, describe, expect, it } from 'vitest';
import { failure, isCollected, recorder } from '../support/index.js';
import { failed, Service } from './support.js';

afterEach(restoreAll);

/** Everything about an object that a spy could change, in a form that compares functions by identity. */
function stateOf(object: object): unknown[] {
  const descriptors = Reflect.ownKeys(object).map(
    (key) => [key, Object.getOwnPropertyDescriptor(object, key)] as const,
  );
  return [
    Object.getPrototypeOf(object),
    ...descriptors.flatMap(([key, each]) => [key, ...Object.entries(each!).flat()]),
  ];
}

describe('restoring', () => {
  it('leaves every descriptor the original, whatever was spied on and in whatever order', () => {
    class Base {
      static make() {}
      inherited() {}
      get size() {
        return 1;
      }
      set size(_) {}
    }
    class Store extends Base {
      static limit = 1;
      count = 1;
      handle = () => 1;
      own() {}
      *[Symbol.iterator]() {}
    }
    const store = new Store();
    const objects = [Base, Base.prototype, Store, Store.prototype, store];
    const original = objects.flatMap(stateOf);
    const anywhere = ['inherited', 'get(size)', 'set(size)', 'missing(find*)'];
    const asks: [object, string][] = [
      ...[Base, Store, store].flatMap((target) => anywhere.map((pointcut): [object, string] => [target, pointcut])),
      ...['make', 'get(limit)', '"[Symbol.iterator]"'].map((pointcut): [object, string] => [Store, pointcut]),
      ...['handle', 'get(*)', 'set(count)', '*'].map((pointcut): [object, string] => [store, pointcut]),
    ];
    const isOriginal = () => {
      const now = objects.flatMap(stateOf);
      return now.length === original.length && now.every((value, at) => value === original[at]);
    };

    const steps = fc.array(fc.tuple(fc.nat(asks.length - 1), fc.boolean()), { minLength: 1, maxLength: 6 });
    const property = fc.property(steps, (chosen) => {
      const spies = chosen.map(([at]) => {
        const s = spy(asks[at]![0]);
        s.on(asks[at]![1]).returns('fake');
        return s;
      });
      expect(isOriginal()).toBe(false);
      spies.forEach((s, at) => chosen[at]![1] && s.restore());
      restoreAll();
      expect(isOriginal()).toBe(true);
    });
    fc.assert(property, { seed: 6, numRuns: 100 });
  });

  it('leaves other advice in place', () => {
    const { mark, take } = recorder();
    const service = new Service();
    weave(service, mark('log', 'send'));
    const explained = explain(service);
    spy(service).on('send').returns('fake');
    restoreAll();

    expect([service.send(), take(), explain(service)]).toEqual(['real', ['log:send'], explained]);
  });

  it('does not verify, works twice, and leaves the record to be read', () => {
    const service = new Service();
    const s = spy(service);
    const sending = s.on('send').times(3).returns('fake');
    const captured = service.send.bind(service);
    service.send();
    s.restore();
    s.restore();

    expect([captured(), s.calls('send').length, s.calls('close').length]).toEqual(['real', 1, 0]);
    expect(Reflect.ownKeys(service)).toEqual(['sent']);
    expect(failed(() => s.verify())).toContain('got 1');
    for (const use of [() => s.on('send'), () => s.strict(), () => sending.returns('late')]) {
      expect(failure('ERR_ASPECT', use)).toContain('has been restored');
    }
  });

  it('verifies on disposal, and restores either way', () => {
    const service = new Service();
    const use = (calls: number) => () => {
      using s = spy(service);
      s.on('send').times(1).returns('fake');
      if (calls > 0) service.send();
    };
    use(1)();
    expect(service.send()).toBe('real');
    expect(failed(use(0))).toContain('Too few calls');
    expect(service.send()).toBe('real');
  });

  it('keeps neither the target nor its arguments alive', async () => {
    const use = () => {
      const service = new Service();
      spy(service).on('send').with(service).returns('fake');
      service.send(service);
      return new WeakRef(service);
    };
    const reference = use();
    restoreAll();
    expect(await isCollected(reference)).toBe(true);
  });
});
