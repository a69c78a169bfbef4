import { Aspect, Before, Weaver, before, explain, weave } from 'heddle';
import { describe, expect, it } from 'vitest';
import { failure, recorder } from '../support/index.js';

function family() {
  class Base {
    inherited() {
      return 'base';
    }
    overridden() {}
    outer() {
      this.inherited();
    }
    static make() {}
  }
  class Sub extends Base {
    override overridden() {
      super.overridden();
    }
  }
  class Sibling extends Base {}
  return { Base, Sub, Sibling };
}

describe('in place', () => {
  it('advises earlier instances, statics and self-calls', () => {
    const { Base } = family();
    const { log, mark } = recorder();
    const earlier = new Base();
    expect(weave(Base, mark('a')).target).toBe(Base);
    earlier.outer();
    Base.make();
    expect(log).toEqual(['a:outer', 'a:inherited', 'a:make']);
  });

  it('leaves the base and the siblings of a subclass or an object alone', () => {
    const { Base, Sub, Sibling } = family();
    const { log, mark } = recorder();
    weave(Sub, mark('sub'));
    weave(new Sibling(), mark('object'));
    for (const Type of [Base, Sibling]) void [new Type().inherited(), Type.make()];
    expect([log, Object.keys(Sub)]).toEqual([[], []]);
  });
});

describe('one chain', () => {
  it('nests ties as weaver, base class, class, object, in whatever order they were woven', () => {
    const { Base, Sub } = family();
    const { log, mark } = recorder();
    const object = new Sub();
    const weaver = new Weaver();
    weave(object, mark('object'), mark('first', '*', { order: -1 }));
    weave(Sub, mark('class'));
    weave(Base, mark('base'), mark('last', '*', { order: 1 }));
    weaver.enroll(Sub);
    weaver.use(mark('weaver'));
    object.inherited();
    expect(log.map((line) => line.split(':')[0])).toEqual(['first', 'weaver', 'base', 'class', 'object', 'last']);
  });

  it('runs the same advice or class once, and two instances twice', () => {
    const { Base, Sub } = family();
    const { log, mark } = recorder();
    @Aspect()
    class Named {
      constructor(readonly label = 'built') {}
      @Before('inherited') note() {
        log.push(this.label);
      }
    }
    const [shared, instance] = [mark('shared'), new Named('one')];
    weave(Sub, mark('between'), shared, Named, instance, new Named('two'));
    const outer = weave(Base, shared, Named, Named, instance);
    new Sub().inherited();
    expect(log.splice(0)).toEqual(['shared:inherited', 'built', 'one', 'between:inherited', 'two']);
    outer.unweave();
    new Sub().inherited();
    expect(log).toEqual(['between:inherited', 'shared:inherited', 'built', 'one', 'two']);
  });

  it('makes a super call and a bound copy join points of their own', () => {
    const { Base, Sub } = family();
    const signatures: string[] = [];
    const advice = before('*', (jp) => void signatures.push(jp.signature));
    weave(Base, advice);
    weave(Sub, advice);
    const object = new Sub();
    object.overridden();
    weave({ bound: object.inherited.bind(object) }, advice).target.bound();
    expect(signatures).toEqual(['Sub.overridden', 'Base.overridden', 'Object.bound', 'Sub.inherited']);
  });

  it('follows a base method that is replaced later', () => {
    const { Base, Sub } = family();
    const { log, mark } = recorder();
    weave(Sub, mark('sub'));
    Base.prototype.inherited = () => 'replaced';
    expect([new Sub().inherited(), log]).toEqual(['replaced', ['sub:inherited']]);
  });
});

describe('unweaving', () => {
  it('works twice, and by disposal', () => {
    const { Base } = family();
    const { log, mark } = recorder();
    const weaving = weave(Base, mark('a'));
    weave(Base, mark('b'));
    weaving[Symbol.dispose]();
    weaving.unweave();
    new Base().inherited();
    expect(log).toEqual(['b:inherited']);
  });

  it('has a captured wrapper follow later changes, then pass through', () => {
    const { Base, Sub } = family();
    for (const Type of [Base, Sub]) {
      const { take, mark } = recorder();
      const first = weave(Type, mark('a'));
      const captured = Type.prototype.inherited;
      const second = weave(Type, mark('b'));
      first.unweave();
      expect([captured(), take()]).toEqual(['base', ['b:inherited']]);
      second.unweave();
      expect([captured(), take()]).toEqual(['base', []]);
    }
  });

  it("runs advice once through someone else's wrapper, and leaves that in place", () => {
    const { Base, Sub } = family();
    for (const Type of [Sub, Base]) {
      const { take, mark } = recorder();
      const first = weave(Type, mark('a'));
      const inner = Type.prototype.inherited;
      const foreign = function (this: unknown) {
        return `(${inner.call(this)})`;
      };
      Type.prototype.inherited = foreign;
      const second = weave(Type, mark('b'));
      expect([new Type().inherited(), take()]).toEqual(['(base)', ['a:inherited', 'b:inherited']]);
      expect([inner(), take()]).toEqual(['base', ['a:inherited', 'b:inherited']]);
      first.unweave();
      expect([new Type().inherited(), take()]).toEqual(['(base)', ['b:inherited']]);
      second.unweave();
      expect([Type.prototype.inherited, new Type().inherited(), take()]).toEqual([foreign, '(base)', []]);
    }
  });

  it('advises a replacement that never calls the old wrapper', () => {
    const { log, mark } = recorder();
    const target = { run() {} };
    weave(target, mark('a'));
    target.run = () => {};
    weave(target, mark('b'));
    target.run();
    expect(log).toEqual(['a:run', 'b:run']);
  });

  it('stops the advice on a target that has been frozen since', () => {
    const { log, mark } = recorder();
    const weaving = weave({ run: () => 1 }, mark('a'));
    Object.freeze(weaving.target);
    weaving.unweave();
    expect([weaving.target.run(), log]).toEqual([1, []]);
  });
});

describe('all or nothing', () => {
  it('touches nothing if one selected member cannot be changed', () => {
    const { Base } = family();
    const { log, mark } = recorder();
    Object.defineProperty(Base, 'make', { writable: false, configurable: false });
    weave(Base, mark('earlier', 'outer'));
    const descriptors = Object.getOwnPropertyDescriptors(Base.prototype);
    expect(failure('ERR_UNWEAVABLE', () => weave(Base, mark('a')))).toContain('Base.make');
    expect(Object.getOwnPropertyDescriptors(Base.prototype)).toEqual(descriptors);
    new Base().outer();
    expect(log).toEqual(['earlier:outer']);
  });

  it('refuses frozen objects, module namespaces and primitives', async () => {
    const { mark } = recorder();
    for (const target of [Object.freeze({ run() {} }), Object.seal(new (family().Base)()), 'text', undefined]) {
      failure('ERR_UNWEAVABLE', () => weave(target as any, mark('a')));
    }
  });

  it('weaves a subclass of a frozen class', () => {
    const { Base, Sub } = family();
    const { log, mark } = recorder();
    Object.freeze(Base.prototype);
    weave(Sub, mark('a'));
    new Sub().inherited();
    expect(log).toEqual(['a:inherited']);
  });
});

describe('an aspect that selects nothing', () => {
  class FizzResource {
    handleBuzz = () => {};
    getAllFizzes() {}
    get size() {
      return 0;
    }
  }

  it.each([
    ['*fizz*', /getAllFizzes \(globs are case-sensitive/],
    ['Fizz', /try \*Fizz\*/],
    ['Resource.get*', /keepNames/],
    ['*Buzz', /handleBuzz \(arrow-function fields need \{ deep: true \}/],
    ['size', /get\(size\)/],
    ['set(count)', /deep/],
    ['new(*)', /deep/],
    ['@Audited', /below it/],
    ['other', /methods: +getAllFizzes/],
  ])('%s lists near misses, and weaves nothing', (pointcut, hint) => {
    const { mark } = recorder();
    const message = failure('ERR_NO_MATCH', () => weave(FizzResource, mark('fine'), mark('Idle', pointcut)));
    expect(message).toContain(`Idle selects nothing in FizzResource.\n  pointcut:  ${pointcut}`);
    expect(message).toMatch(hint);
    expect(explain(FizzResource)).toEqual([]);
  });
});

describe('a pointcut that cannot work on its target', () => {
  class Store {
    count = 0;
    run() {
      this.#open();
    }
    #open() {}
  }

  it.each([
    ['run || set(*)', /Store\.count.*deep: true/],
    ['run || new(Store)', /deep: true/],
    ['run || #open', /heddle\/register/],
    ['run || "#open"', /heddle\/register/],
    ['function(parse*)', /heddle\/unplugin/],
    ['run && module(src/**)', /heddle\/register/],
  ])('%s names the way that does', (pointcut, way) => {
    expect(failure('ERR_UNWEAVABLE', () => weave(Store, recorder().mark('a', pointcut)))).toMatch(way);
    expect(explain(Store)).toEqual([]);
  });
});

it('explains each advised member, outermost advice first', () => {
  const { Base, Sub } = family();
  const { mark } = recorder();
  weave(Base, mark('inner', 'inh*', { order: 2 }));
  expect(explain(weave(new Sub(), mark('outer', /inherited/)).target)).toEqual([
    {
      signature: 'Sub.inherited',
      kind: 'method',
      advice: [
        { name: 'outer', kind: 'before', order: 0, pointcut: '/inherited/' },
        { name: 'inner', kind: 'before', order: 2, pointcut: 'inh*' },
      ],
    },
  ]);
});
