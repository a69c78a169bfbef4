import { runInNewContext } from 'node:vm';
import { Weave, annotation, before, introduce, weave, weaver } from 'heddle';
import { describe, expect, it } from 'vitest';
import { failure, recorder, tick, unhandledDuring } from '../support/index.js';

it.each(['list || drop', '@Admin'])('without deep, an arrow field that %s singles out is refused', (pointcut) => {
  const Admin = annotation('Admin');
  class Resource {
    @Admin() list() {}
    @Admin() drop = () => {};
  }
  expect(failure('ERR_UNWEAVABLE', () => weave(Resource, recorder().mark('auth', pointcut)))).toMatch(
    /Resource\.drop.*deep/,
  );
});

describe('deep', () => {
  it("reaches a base's fields for a subclass's own aspect", () => {
    const { mark, take } = recorder();
    @Weave({ deep: true })
    class Base {
      balance = 0;
    }
    @Weave(mark('auth', 'save || set(balance)'))
    class Sub extends Base {
      save() {}
    }
    new Sub().balance = 1;
    expect(take()).toEqual(['auth:balance']);
  });

  it("gives a predicate the class that the user's code has", () => {
    const { mark, take } = recorder();
    @Weave({ deep: true })
    class Resource {
      save() {}
    }
    using _ = weaver.use(mark('auth', ({ type }) => type === Resource));
    new Resource().save();
    expect(take()).toEqual(['auth:save']);
  });

  it('reaches the arrow fields of an instance in a static field', () => {
    const { mark, take } = recorder();
    @Weave({ aspects: mark('auth', '*Fizz*'), deep: true })
    class Resource {
      getFizz = () => {};
      static instance = new Resource();
    }
    Resource.instance.getFizz();
    expect(take()).toEqual(['auth:getFizz']);
  });

  it("advises a construction from within a deep base's constructor", () => {
    const depths: unknown[] = [];
    @Weave({ aspects: before('new(Tree+)', ({ args }) => void depths.push(args[0])), deep: true })
    class Tree {
      constructor(depth: number) {
        if (depth > 0) new (new.target as any)(depth - 1);
      }
    }
    @Weave({ deep: true })
    class Oak extends Tree {}
    new Oak(2);
    expect(depths).toEqual([2, 1, 0]);
  });

  it("does not judge a subclass's members before their annotations are on", () => {
    const Public = annotation('Public');
    @Weave({ aspects: before('!@Public', async () => {}), deep: true })
    class Base {}
    class Sub extends Base {
      @Public() ping() {}
      @Public() version() {}
    }
    expect(new Sub().version()).toBeUndefined();
  });

  it("runs advice once under an annotation and another library's async decorator", async () => {
    const { mark, take } = recorder();
    const Marked = annotation('Marked');
    const Transactional = (value: any, _: unknown, descriptor?: any): any => {
      const inner = descriptor?.value ?? value;
      const outer = async function (this: unknown) {
        await tick();
        return inner.call(this);
      };
      return descriptor ? { ...descriptor, value: outer } : outer;
    };
    @Weave({ aspects: mark('charge', 'save'), deep: true })
    class Base {}
    class Sub extends Base {
      @Marked() list() {}
      @Transactional async save() {}
    }
    await new Sub().save();
    expect(take()).toEqual(['charge:save']);
  });
});

describe('cflow', () => {
  it('is over once P has ended', async () => {
    const { mark, take } = recorder();
    class App {
      start() {
        setTimeout(() => this.save());
      }
      save() {}
    }
    weave(App, mark('auth', 'save && !cflow(start)'));
    new App().start();
    await tick();
    await tick();
    expect(take()).toEqual(['auth:save']);
  });

  it('does not hide a pointcut that selects nothing', () => {
    const { mark } = recorder();
    class App {
      handle() {}
      save() {}
    }
    using _ = weave(App, mark('typo', 'svae && cflow(handle)'));
    expect(() => weaver.verify()).toThrow('typo: svae');
  });
});

it('an introduced method stays advised when the base class gives the introduction up', () => {
  const { mark, take } = recorder();
  class Base {}
  class Sub extends Base {}
  const greeting = introduce('*', { greet() {} });
  const onBase = weave(Base, greeting);
  weave(Sub, greeting, mark('auth', 'greet'));
  onBase.unweave();
  (new Sub() as any).greet();
  expect(take()).toEqual(['auth:greet']);
});

it("another realm's unhandled rejection is still reported", async () => {
  const target = runInNewContext('({ async save() { throw 7; } })');
  weave(
    target,
    before('save', () => {}),
  );
  expect(await unhandledDuring(() => void target.save())).toEqual([7]);
});

it('an advised field of a frozen object cannot be written', () => {
  const { mark } = recorder();
  const settings = { limit: 1 };
  weave(settings, mark('watch', 'set(*)'));
  expect(() => Reflect.set(Object.freeze(settings), 'limit', 2)).toThrow(TypeError);
  expect(settings.limit).toBe(1);
});
