import { Advise, Weave, afterReturning, annotation, before, explain, weave } from 'heddle';
import { expect, it } from 'vitest';
import { failure, recorder } from '../support/index.js';

it('works alone, on instance and static methods, and knows its class', () => {
  const Role = annotation<string>('Role');
  const seen: unknown[] = [];
  const note = before((jp) => void seen.push([jp.signature, jp.annotation(Role)]));
  class Service {
    @Role('admin') @Advise(note) run() {}
    @Advise(note) static make() {}
  }
  new (class Sub extends Service {})().run();
  Service.make();
  expect(seen).toEqual([
    ['Service.run', 'admin'],
    ['Service.make', undefined],
  ]);
});

it('joins the one chain, innermost on a tie, with the upper decorator further out', () => {
  const { take, mark } = recorder();
  const shared = mark('shared');
  @Weave(mark('class'), shared)
  class Service {
    @Advise(mark('upper'), shared)
    @Advise(mark('lower'), mark('first', '*', { order: -1 }))
    run() {}
  }
  weave(new Service(), mark('object')).target.run();
  expect(take().map((line) => line.split(':')[0])).toEqual(['first', 'class', 'shared', 'object', 'upper', 'lower']);
});

it('stays when another weaving is taken off', () => {
  const { log, mark } = recorder();
  class Service {
    @Advise(mark('own')) run() {}
  }
  const { run } = Service.prototype;
  weave(Service, mark('a')).unweave();
  run();
  expect([Service.prototype.run, log, explain(Service)[0]!.signature]).toEqual([run, ['own:run'], 'Service.run']);
});

it('works on accessors, where a pointcut picks the half', () => {
  const seen: unknown[] = [];
  const note = afterReturning('set(*)', (jp) => void seen.push([jp.previous, jp.args[0]]));
  class Store {
    #level = 3;
    @Advise(note) accessor count = 1;
    @Advise(note) set level(value) {
      this.#level = value;
    }
    get level() {
      return this.#level;
    }
  }
  const store = new Store();
  store.count++;
  store.level++;
  expect(seen).toEqual([
    [1, 2],
    [3, 4],
  ]);
});

it.each<[string, string, object]>([
  ['ERR_NO_MATCH', 'does not select', before('other', () => {})],
  ['ERR_ASPECT', 'within(Service)', before('within(Service)', () => {})],
  ['ERR_ASYNC_ADVICE', 'not asynchronous', before(async () => {})],
])('is %s where the advice could not run', (code, cause, advice) => {
  const define = () => {
    class Service {
      @Advise(advice) run() {}
    }
    return Service;
  };
  expect(failure(code, define)).toContain(cause);
});

it('refuses a field, and names the way that works', () => {
  const define = () => {
    class Service {
      @(Advise(before(() => {})) as any) run = () => {};
    }
    return Service;
  };
  expect(failure('ERR_UNWEAVABLE', define)).toContain('deep');
});
