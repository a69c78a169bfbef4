import { Aspect, Before, Weave, Weaver, explain, weave } from 'heddle';
import { describe, expect, it, vi } from 'vitest';
import { failure, isCollected, recorder } from '../support/index.js';

const service = () =>
  class Service {
    run() {}
  };

it('applies aspects to targets enrolled before and after, until they are unweaved', () => {
  const { take, mark } = recorder();
  const weaver = new Weaver();
  const [Early, object] = [weaver.enroll(service()), weaver.enroll({ run() {} })];
  const weaving = weaver.use(mark('a'));
  const Late = weaver.enroll(weaver.enroll(service()));
  const callAll = () => [new Early(), object, new Late(), new (service())()].forEach((each) => each.run());
  callAll();
  expect(take()).toHaveLength(3);
  weaving.unweave();
  callAll();
  expect([take(), explain(Early)]).toEqual([[], []]);
});

it('applies nothing anywhere if one target cannot be woven', () => {
  const weaver = new Weaver();
  const Fine = weaver.enroll(service());
  weaver.enroll(Object.freeze({ run() {} }));
  failure('ERR_UNWEAVABLE', () => weaver.use(recorder().mark('a')));
  expect([explain(Fine), explain(weaver.enroll(service())), weaver.unmatched()]).toEqual([[], [], []]);
});

it('reports each advice that never matched, and throws for the required', () => {
  const { mark } = recorder();
  const weaver = new Weaver();
  weaver.use(mark('spare', 'spare', { order: 3 }), mark('needed', 'run', { required: true }));
  expect(failure('ERR_NO_MATCH', () => weaver.verify())).toContain('needed: run');
  weaver.enroll(service());
  weaver.verify();
  expect(weaver.unmatched()).toEqual([{ name: 'spare', kind: 'before', order: 3, pointcut: 'spare' }]);
});

it('does not keep what is enrolled alive', async () => {
  const weaver = new Weaver();
  weaver.use(recorder().mark('a'));
  expect(await isCollected(new WeakRef(weaver.enroll(service())))).toBe(true);
});

describe('an aspect class', () => {
  function aspect() {
    @Aspect()
    class Needy {
      constructor(readonly log: string[]) {}
      @Before('run') note() {
        this.log.push('ran');
      }
    }
    return Needy;
  }

  it('is built once per weaver, by a function that may be given after the classes are defined', () => {
    const [Needy, weaver, log] = [aspect(), new Weaver(), []];
    @Weave({ aspects: Needy, weaver })
    class Service {
      run() {}
    }
    weaver.use(Needy);
    const build = vi.fn((Type: any) => new Type(log));
    weaver.resolveWith(build);
    new Service().run();
    weaver.enroll({ run() {} }).run();
    expect([log, build.mock.calls.length]).toEqual([['ran', 'ran'], 1]);
  });

  it('is refused if its constructor, or the one that it inherits, needs arguments', () => {
    expect(failure('ERR_ASPECT', () => weave(service(), aspect()))).toContain('resolveWith');
    failure('ERR_ASPECT', () => weave(service(), class extends aspect() {}));
    class Supplied extends aspect() {
      constructor() {
        super([]);
      }
    }
    expect(explain(weave(service(), Supplied).target)[0]!.advice[0]!.name).toBe('Supplied.note');
  });

  it('stops the call if it cannot be built', () => {
    const weaver = new Weaver().resolveWith(() => undefined);
    const body = vi.fn();
    weaver.use(aspect());
    failure('ERR_ASPECT', () => weaver.enroll({ run: () => body() }).run());
    expect(body).not.toHaveBeenCalled();
  });
});
