import { Aspect, Before, Weave, Weaver, annotation, around, before, explain, weave, weaver } from 'heddle';
import { describe, expect, inject, it } from 'vitest';
import { failure, recorder } from '../support/index.js';

it('runs under the convention that its project names', () => {
  let count = 0;
  const probe = (...args: unknown[]): any => void (count = args.length);
  @probe
  class Probed {}
  expect([Probed.name, count]).toEqual(['Probed', inject('convention') === 'legacy' ? 1 : 2]);
});

describe('@Weave', () => {
  it('puts the upper decorator further out, enrolls the class, and reaches static fields', () => {
    const { log, mark } = recorder();
    @Weave(mark('upper'))
    @Weave(mark('lower', 'arrow'))
    class Service {
      static arrow = () => {};
    }
    const weaving = weaver.use(mark('weaver', 'Service.arrow'));
    Service.arrow();
    weaving.unweave();
    expect(log).toEqual(['weaver:arrow', 'upper:arrow', 'lower:arrow']);
  });

  it("gives a subclass its ancestors' aspects on overrides only if it has @Weave() too", () => {
    const signatures: string[] = [];
    @Weave(before('*Fizz*', (jp) => void signatures.push(jp.signature)))
    class Base {
      getFizz() {}
      putFizz() {}
    }
    class Plain extends Base {
      override getFizz() {}
    }
    @Weave()
    class Marked extends Plain {
      newFizz() {}
    }
    void [
      new Plain().getFizz(),
      new Plain().putFizz(),
      new Marked().getFizz(),
      new Marked().putFizz(),
      new Marked().newFizz(),
    ];
    expect(signatures).toEqual(['Base.putFizz', 'Marked.getFizz', 'Marked.putFizz', 'Marked.newFizz']);
  });

  it('is ERR_NO_MATCH unless optional', () => {
    const { mark } = recorder();
    const define = (optional: boolean) => {
      @Weave({ aspects: mark('a'), optional, weaver: new Weaver() })
      class Empty {}
      return Empty;
    };
    failure('ERR_NO_MATCH', () => define(false));
    expect(explain(define(true))).toEqual([]);
  });

  it('refuses an undefined aspect, a misspelt option and a member', () => {
    failure('ERR_ASPECT', () => Weave(undefined as any));
    failure('ERR_ASPECT', () => Weave({ aspects: undefined }));
    failure('ERR_ASPECT', () => Weave({ depe: true }));
    failure('ERR_ASPECT', () => {
      class Service {
        @(Weave() as any) run() {}
      }
      return Service;
    });
  });
});

describe('deep', () => {
  it('reaches undecorated subclasses and arrow fields, and keeps the class itself as it was', () => {
    const { take, mark } = recorder();
    @Weave({ aspects: mark('a', '*Fizz*'), deep: true })
    abstract class Base {
      static version = 1;
      #secret = 42;
      arrowFizz = () => this.#secret;
      built: unknown;
      constructor() {
        this.built = new.target;
      }
    }
    class Middle extends Base {
      getFizz() {}
    }
    class Leaf extends Middle {
      static makeFizz() {}
      considerTheLillies() {}
    }
    const leaf = new Leaf();
    void [leaf.getFizz(), leaf.considerTheLillies(), Leaf.makeFizz()];
    expect([leaf.arrowFizz(), take()]).toEqual([42, ['a:getFizz', 'a:makeFizz', 'a:arrowFizz']]);
    expect([Base.name, Base.version, Base.prototype.constructor, leaf.built, leaf instanceof Base]).toEqual([
      'Base',
      1,
      Base,
      Leaf,
      true,
    ]);
    expect(Object.keys(leaf)).toEqual(['arrowFizz', 'built']);
  });

  it("advises calls that a subclass's constructor makes, and is explained before any construction", () => {
    const { log, mark } = recorder();
    @Weave({ aspects: mark('a'), deep: true })
    class Base {}
    class Sub extends Base {
      constructor() {
        super();
        this.init();
      }
      init() {}
    }
    class Unbuilt extends Base {
      run() {}
    }
    new Sub();
    expect([log, explain(Unbuilt).length]).toEqual([['a:init'], 1]);
  });

  it("lets a weaver's later aspects reach subclasses and instances that exist", () => {
    const { log, mark } = recorder();
    const own = new Weaver();
    @Weave({ deep: true, weaver: own })
    class Base {
      arrow = () => {};
    }
    const sub = new (class extends Base {
      run() {}
    })();
    own.use(mark('late'));
    void [sub.arrow(), sub.run()];
    expect(log).toEqual(['late:arrow', 'late:run']);
  });

  it('makes its advice required', () => {
    const own = new Weaver();
    @Weave({ aspects: recorder().mark('a', 'run'), deep: true, weaver: own })
    class Base {}
    failure('ERR_NO_MATCH', () => own.verify());
    new (class extends Base {
      run() {}
    })();
    expect(own.unmatched()).toEqual([]);
  });

  it("runs construction advice once, and reaches a deep subclass's own arrow fields once", () => {
    const { log, mark } = recorder();
    @Weave({ aspects: mark('a', 'new(Base) || *Arrow'), deep: true })
    class Base {
      redeclaredArrow = () => 'base';
    }
    @Weave({ deep: true })
    class Sub extends Base {
      override redeclaredArrow = () => 'sub';
      ownArrow = () => {};
    }
    const sub = new Sub();
    sub.ownArrow();
    expect([sub.redeclaredArrow(), log]).toEqual(['sub', ['a:constructor', 'a:ownArrow', 'a:redeclaredArrow']]);
  });

  it('lets around advice change the arguments of new, or supply the instance', () => {
    class Point {
      constructor(readonly x: number) {}
    }
    let only: unknown;
    const weaving = weave(Point, {
      deep: true,
      aspects: around('new(Point) && args(x)', (jp) => (jp.args[0] ? (only ??= jp.proceed([9])) : undefined)),
    });
    const Woven = weaving.target;
    expect([new Woven(1).x, new Woven(2) === only, Point.prototype.constructor]).toEqual([9, true, Point]);
    failure('ERR_ASPECT', () => new Woven(0));
    weaving.unweave();
    expect(new Woven(1).x).toBe(1);
  });

  it('takes its advice off subclasses and instances when unweaved', () => {
    const { log, mark } = recorder();
    const arrow = () => {};
    const weaving = weave(
      class {
        arrow = arrow;
      },
      { aspects: mark('a'), deep: true },
    );
    const sub = new (class extends weaving.target {
      run() {}
    })();
    weaving.unweave();
    sub.run();
    expect([sub.arrow, log]).toEqual([arrow, []]);
  });
});

describe('annotations', () => {
  const Role = annotation<string>('Role');
  const Audited = annotation('Audited');

  it('select members, their overrides, and the methods of a class, and give the nearest value', () => {
    const seen: unknown[] = [];
    @Weave({
      aspects: before('@Role', (jp) => void seen.push([jp.name, jp.annotation(Role), jp.hasAnnotation(Audited)])),
      deep: true,
    })
    class Base {
      @Role('admin') @Audited() remove() {}
      @Role('static') static list() {}
      list() {}
    }
    class Overriding extends Base {
      override remove() {}
    }
    @Role('user')
    class Marked extends Base {}
    class Heir extends Marked {}
    void [new Overriding().remove(), new Overriding().list(), Base.list(), new Heir().list(), new Heir().remove()];
    expect(seen).toEqual([
      ['remove', 'admin', true],
      ['list', 'static', false],
      ['list', 'user', false],
      ['remove', 'admin', true],
    ]);
  });

  it('work below @Weave, and are an error above it', () => {
    const { mark } = recorder();
    @Weave(mark('a', '@Audited'))
    @Audited()
    class Below {
      run() {}
    }
    expect(explain(Below)).toHaveLength(1);
    const message = failure('ERR_ASPECT', () => {
      @Audited()
      @Weave({ deep: true })
      class Above {}
      return Above;
    });
    expect(message).toContain('above @Weave');
  });

  it('need their parentheses, as advice decorators do', () => {
    for (const bare of [Audited, Before] as any[]) {
      const message = failure('ERR_ASPECT', () => {
        class Service {
          @bare run() {}
        }
        return Service;
      });
      expect(message).toContain('parentheses');
    }
  });
});

describe('@Aspect', () => {
  it("has subclasses inherit advice and order, run overrides, and leave the parent's alone", () => {
    const log: string[] = [];
    @Aspect({ order: 4, name: 'Audit' })
    class Parent {
      @Before('run') note() {
        log.push('parent');
      }
    }
    class Child extends Parent {
      override note() {
        log.push('override');
      }
      @Before('run', { order: 1 }) extra() {
        log.push('extra');
      }
    }
    const { target } = weave({ run() {} }, Parent, Child);
    target.run();
    expect(log).toEqual(['extra', 'parent', 'override']);
    expect(explain(target)[0]!.advice.map(({ name, order }) => `${name} ${order}`)).toEqual([
      'Child.extra 1',
      'Audit.note 4',
      'Child.note 4',
    ]);
  });

  it('refuses an aspect with no advice, advice with no pointcut, and static advice', () => {
    @Aspect()
    class Empty {}
    @Aspect()
    class Open {
      @Before() note() {}
    }
    failure('ERR_ASPECT', () => weave({ run() {} }, Empty));
    expect(failure('ERR_ASPECT', () => weave({ run() {} }, Open))).toContain('Open.note has no pointcut');
    failure('ERR_ASPECT', () => {
      class Static {
        @(Before('*') as any) static note() {}
      }
      return Static;
    });
  });
});
