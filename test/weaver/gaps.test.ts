import { annotation, Aspect, Before, before, on, Weave, weave, Weaver } from 'heddle';
import { promisify } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { failure, recorder, warningsOf } from '../support/index.js';

const Role = annotation('Role');
const debounce = <Fn>(fn: Fn) => fn;

describe('a gap', () => {
  const resource = () =>
    class Resource {
      listFizz() {}
      deleteFizz = () => {};
    };

  it('under a wildcard is one warning, with the cause and the fix', async () => {
    const [Resource, { mark }] = [resource(), recorder()];
    const warnings = await warningsOf(() => {
      weave(Resource, mark('guard', '*Fizz')).unweave();
      weave(Resource, mark('guard', '*Fizz'));
    });
    expect(warnings).toEqual([
      'guard selects Resource.deleteFizz, but a field exists only on instances. Weave Resource with { deep: true }, or make it a method.',
    ]);
  });

  @Aspect({ strict: true })
  class Strict {
    @Before('*Fizz') check() {}
  }

  it.each([
    ['named', before('listFizz || deleteFizz', () => {})],
    ['named in braces', before('{list,delete}Fizz', () => {})],
    ['selected by strict advice', before('*Fizz', () => {}, { strict: true })],
    ['selected by a strict aspect', Strict],
  ])('that is %s is an error, and leaves the class as it was', (_, aspect) => {
    const Resource = resource();
    const { listFizz } = Resource.prototype;
    expect(failure('ERR_UNWEAVABLE', () => weave(Resource, aspect))).toContain('Resource.deleteFizz');
    expect(Resource.prototype.listFizz).toBe(listFizz);
  });

  it('is an error for an annotated field whose function comes from a call', () => {
    const save = () => {};
    const message = failure('ERR_UNWEAVABLE', () => {
      @Weave(before('@Role', () => {}))
      class Resource {
        @Role() list() {}
        @Role() save = debounce(save);
      }
      return Resource;
    });
    expect(message).toContain('Resource.save');
  });

  it("is reported for a deep subclass's field, and for a method that the class assigns over", async () => {
    const warnings = await warningsOf(() => {
      @Weave({ aspects: [recorder().mark('guard', '*Fizz')], deep: true })
      class Base {
        loadFizz() {
          this.loadFizz = () => {};
        }
      }
      new (class Sub extends Base {
        lateFizz = () => {};
      })();
    });
    expect(warnings.join('\n')).toMatch(/Base\.loadFizz, but the class assigns[^]*Sub\.lateFizz, but a subclass's/);
  });

  it('is not reported where advice runs, nor for data', async () => {
    const { mark, take } = recorder();
    const warnings = await warningsOf(() => {
      @Weave(mark('guard'))
      class Resource {
        ids = [1].map((id) => id + 1);
        constructor(readonly onDone = () => {}) {
          this.list = this.list.bind(this);
        }
        list() {}
      }
      new Resource().list();
    });
    expect([warnings, take()]).toEqual([[], ['guard:list']]);
  });
});

describe('a mixin that is added after weaving', () => {
  it('is advised from the next construction under deep', () => {
    const { mark, take } = recorder();
    @Weave({ aspects: [mark('guard')], deep: true })
    class Resource {
      list() {}
    }
    new Resource();
    Object.assign(Resource.prototype, { remove() {} });
    (new Resource() as any).remove();
    expect(take()).toEqual(['guard:remove']);
  });

  it.each([false, true])(
    'is otherwise woven soon after, with a warning unless verify() came first: %s',
    async (verifies) => {
      const [{ mark, take }, weaver] = [recorder(), new Weaver()];
      let resource: any;
      const warnings = await warningsOf(() => {
        @Weave({ aspects: [mark('guard')], weaver })
        class Resource {
          list() {}
        }
        Object.assign(Resource.prototype, { remove() {} });
        if (verifies) weaver.verify();
        resource = new Resource();
      });
      resource.remove();
      expect(take()).toEqual(['guard:remove']);
      expect(warnings).toEqual(verifies ? [] : [expect.stringContaining('Resource.remove, but it was added after')]);
    },
  );

  it("keeps the class's name and annotations, though it copies constructor", () => {
    const { mark, take } = recorder();
    class Timestamps {
      touch() {}
    }
    class FizzResource {
      @Role() remove() {}
    }
    Object.defineProperties(FizzResource.prototype, Object.getOwnPropertyDescriptors(Timestamps.prototype));
    weave(FizzResource, mark('role', '@Role'), mark('name', '*Resource.remove'));
    new FizzResource().remove();
    expect(take()).toEqual(['role:remove', 'name:remove']);
  });
});

it("a mixin's method keeps its annotation in the class that it is copied to, and in an override", () => {
  const { mark, take } = recorder();
  class Removable {
    @Role() remove() {}
  }
  class Resource {}
  Object.assign(Resource.prototype, { remove: Removable.prototype.remove });
  weave(Resource, mark('first', '@Role'));
  weave(Resource, mark('second', '@Role'));
  @Weave()
  class Sub extends Resource {
    remove() {}
  }
  (new Resource() as any).remove();
  new Sub().remove();
  expect(take()).toEqual(['first:remove', 'second:remove', 'first:remove', 'second:remove']);
});

it('an annotation holds above a class decorator that returns a proxy', () => {
  const { mark, take } = recorder();
  const Proxied = (type: any, _context?: unknown): any => new Proxy(type, {});
  @Role()
  @Proxied
  class Resource {
    remove() {}
  }
  weave(new Resource(), mark('role', '@Role')).target.remove();
  expect(take()).toEqual(['role:remove']);
});

describe('the implementation of an abstract method', () => {
  abstract class Repo {
    abstract deleteOne(): void;
  }

  it.each([
    ['on()', on(Repo, 'delete*')],
    ['an exact name', 'Repo.deleteOne'],
    ['a glob with +', 'Repo+.delete*'],
  ])('is selected by %s', (_, pointcut) => {
    const { mark, take } = recorder();
    @Weave(mark('guard', pointcut))
    class SqlRepo extends Repo {
      deleteOne() {}
      find() {}
    }
    const repo = new SqlRepo();
    repo.deleteOne();
    repo.find();
    expect(take()).toEqual(['guard:deleteOne']);
  });
});

describe('a reference that was taken early', () => {
  it('follows advice that the weaver is given later', () => {
    const [{ mark, take }, weaver] = [recorder(), new Weaver()];
    @Weave({ weaver })
    class Controller {
      route = this.list.bind(this);
      list() {}
    }
    const { route } = new Controller();
    weaver.use(mark('guard', 'list'));
    route();
    expect(take()).toEqual(['guard:list']);
  });

  it('is advised when it is the promisified form', async () => {
    const { mark, take } = recorder();
    const api = { read: Object.assign(() => {}, { [promisify.custom]: async () => 'text' }) };
    weave(api, mark('guard'));
    expect(await promisify(api.read)()).toBe('text');
    expect(take()).toEqual(['guard:read']);
  });
});

describe("a class's text", () => {
  const routes: unknown[] = [];
  const classOf = (body: string) =>
    new Function(
      'routes',
      `return class A extends class { init() { routes.push(this.getFizz); } } { list() {} ${body} }`,
    )(routes);
  const strict = before('*Fizz', () => {}, { strict: true });
  const weaveDeep = (body: string) => weave(classOf(`getFizz = () => {}; ${body}`), { aspects: strict, deep: true });

  it.each([
    'constructor() { super(); const { list, getFizz: get } = this; }',
    'constructor() { super(); const self = this; routes.push(self.getFizz); }',
    'constructor() { super(); routes.push(this["getFizz"]); }',
    'constructor() { super(); routes.push(this.getFizz ?? null); }',
    'constructor() { super(); routes.push(routes ? this.getFizz : null); }',
    'constructor() { super(); this.getFizz?.(); }',
    'constructor() { super(); this.getFizz.call(this); }',
    'constructor() { super(); routes.push(...this.all); } get all() { return [this.getFizz]; }',
    'constructor() { super(); super.init(); }',
  ])('shows that a field is used too early: %s', (body) => {
    expect(failure('ERR_UNWEAVABLE', () => weaveDeep(body))).toContain('A.getFizz, but the constructor');
  });

  it.each([
    'constructor() { super(); if (!this.getFizz) throw 1; }',
    'constructor() { super(); if (this.getFizz) routes.push(typeof this.getFizz, this.getFizz.name); }',
    'constructor() { super(); const self = this; routes.push(() => self.getFizz()); }',
  ])('shows no gap where it is only tested, or used later: %s', (body) => {
    expect(() => weaveDeep(body)).not.toThrow();
  });

  it.each([
    'getFizz = routes ? () => {} : () => {};',
    'constructor() { super(); Object.assign(this, { a: 1, async getFizz() {} }); }',
    'constructor() { super(); Object.assign(this, { getFizz: () => {} }); }',
    'constructor() { super(); this.start(); } start() { this.getFizz = () => {}; }',
    'start() { this.getFizz ??= () => {}; }',
  ])('shows a function that only instances have: %s', (body) => {
    expect(failure('ERR_UNWEAVABLE', () => weave(classOf(body), { aspects: strict, optional: true }))).toContain(
      'A.getFizz',
    );
  });

  it.each([
    'constructor() { super(); ((self) => routes.push(self.getFizz.bind(self)))(this); } start() {}',
    'constructor() { super(); const { getFizz } = this; routes.push(getFizz); } start() {}',
    'start() { routes.push(this.getFizz.bind(this)); }',
  ])('shows which methods must follow later advice: %s', (body) => {
    const [{ mark, take }, weaver, A] = [recorder(), new Weaver(), classOf(`getFizz() {} ${body}`)];
    weaver.enroll(A);
    new A().start();
    weaver.use(mark('guard', '*Fizz'));
    (routes.pop() as () => void)();
    expect(take()).toEqual(['guard:getFizz']);
  });
});

describe('under deep', () => {
  it('advice runs once on a method that was copied from a woven mixin, and through a spy on an inherited one', () => {
    const { mark, take } = recorder();
    const guard = mark('guard');
    @Weave(guard)
    class Mixin {
      remove() {}
    }
    @Weave({ aspects: [guard], deep: true })
    class Base {
      list() {}
    }
    class Sub extends Base {}
    Object.assign(Sub.prototype, { remove: Mixin.prototype.remove });
    vi.spyOn(Sub.prototype, 'list');
    new Sub().list();
    (new Sub() as any).remove();
    expect(take()).toEqual(['guard:list', 'guard:remove']);
  });

  it('a function that an instance merely holds is advised only if the pointcut picks it', () => {
    const callback = () => {};
    const build = (pointcut: string) => {
      const { mark, take } = recorder();
      @Weave({ aspects: [mark('guard', pointcut)], deep: true })
      class Job {
        written = debounce(() => {});
        constructor(readonly onDone: () => void) {}
      }
      const job = new Job(callback);
      job.written();
      job.onDone();
      return [job.onDone === callback, ...take()];
    };
    for (const pointcut of ['*', 'Job.*', 'within(Job)', '!get*'])
      expect(build(pointcut)).toEqual([true, 'guard:written']);
    expect(build('on*')).toEqual([false, 'guard:onDone']);
  });

  it('an old-style method that the constructor binds and hands out stays that very function', () => {
    const { mark, take } = recorder();
    function View(this: any) {
      this.show = this.show.bind(this);
      this.listener = this.show;
    }
    View.prototype.show = function () {};
    const view = new (weave(View as any, { aspects: mark('guard', 'show'), deep: true }).target)();
    view.show();
    expect([view.show === view.listener, take()]).toEqual([true, ['guard:show']]);
  });

  it("advice runs once through a spy, and stays after the spy's restore", () => {
    const { mark, take } = recorder();
    @Weave({ aspects: [mark('guard')], deep: true })
    class Base {}
    class Sub extends Base {
      list() {}
    }
    const spy = vi.spyOn(Sub.prototype, 'list');
    new Sub().list();
    expect([take(), spy.mock.calls.length]).toEqual([['guard:list'], 1]);
    spy.mockRestore();
    new Sub().list();
    expect(take()).toEqual(['guard:list']);
  });
});
