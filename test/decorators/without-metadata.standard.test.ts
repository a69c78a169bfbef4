import { Advise, annotation, around, Aspect, Before, before, Weave, weave, type JoinPoint } from 'heddle';
import { expect, it } from 'vitest';

/** A decorator as TypeScript 5.0 calls it. */
const old =
  (decorator: (value: any, context: any) => any) =>
  (value: unknown, context: DecoratorContext): any =>
    decorator(value, { ...context, metadata: undefined });

const wrapping = (method: (...args: any[]) => any, _: unknown) =>
  function (this: unknown, ...args: unknown[]): any {
    return method.apply(this, args);
  };

const Role = annotation<string>('Role');
const signed = around((jp) => jp.signature);

it('an aspect has its own advice and what it inherits, in the order that they are written', () => {
  const seen: string[] = [];
  class Base {
    @old(Before('place')) first() {
      seen.push('first');
    }
  }
  @old(Aspect())
  class Audit extends Base {
    @old(Before('place')) second() {
      seen.push('second');
    }
    @old(Before('place')) 3({ name }: JoinPoint) {
      seen.push(name);
    }
  }
  @old(Weave(Audit))
  class Orders {
    place() {}
  }
  new Orders().place();
  expect(seen).toEqual(['first', 'second', 'place']);
});

it('an annotation reaches its own class, and not the next one with such a member', () => {
  class Orders {
    @old(Role('admin')) drop() {}
    @old(Role('clerk')) static open() {}
    @old(Role('owner')) @old(Advise(signed)) get total(): unknown {
      return 0;
    }
  }
  @old(Weave())
  class Notes {
    drop() {}
  }
  const roles: unknown[] = [];
  const note = before('@Role && (* || get(*) || static(*))', (jp) => void roles.push(jp.annotation(Role)));
  weave(Orders, note);
  expect(() => weave(Notes, note)).toThrow(expect.objectContaining({ code: 'ERR_NO_MATCH' }));
  new Orders().drop();
  Orders.open();
  expect(new Orders().total).toBe('Orders.total');
  expect(roles).toEqual(['admin', 'clerk', 'owner']);
});

it('an annotation is found behind advice that was woven first', () => {
  class Orders {
    @old(Role('admin')) drop(): unknown {
      return 'dropped';
    }
  }
  weave(
    Orders.prototype,
    before('drop', () => {}),
  );
  weave(
    Orders,
    around('@Role', () => 'refused'),
  );
  expect(new Orders().drop()).toBe('refused');
});

it('@Advise learns the class that declares its member', () => {
  class Orders {
    @old(Advise(signed)) place() {}
    @wrapping @old(Advise(signed)) list() {}
  }
  class Rush extends Orders {}
  expect([new Rush().place(), new Rush().list()]).toEqual(['Orders.place', 'Orders.list']);
});

it('refuses a field and a private member, with the fix', () => {
  class Fine {}
  expect(
    () =>
      class extends Fine {
        @old(Role()) drop = () => {};
      },
  ).toThrow(/@Role needs context.metadata on drop, which is a field\. .*5\.2 or later/);
  expect(
    () =>
      class {
        @old(Advise(signed)) #open() {}
        open = this.#open;
      },
  ).toThrow(/#open, which is private/);
});

it('refuses to construct a class whose annotation another decorator has hidden', () => {
  class Orders {
    @wrapping @old(Role()) drop() {}
  }
  expect(() => new Orders()).toThrow(/drop, which has been replaced/);
  expect(() => new Orders()).toThrow(/drop, which has been replaced/);
});

it('refuses an aspect whose advice another decorator has hidden', () => {
  @old(Aspect())
  class Audit {
    @old(Before('list')) note() {}
  }
  class Strict extends Audit {
    @wrapping @old(Before('drop')) refuse() {}
  }
  expect(() => weave({ list() {}, drop() {} }, Strict)).toThrow(/refuse, which has been replaced/);
  expect(() => {
    @old(Aspect())
    class Guard {
      @wrapping @old(Before('drop')) guard() {}
    }
    return Guard;
  }).toThrow(/guard, which has been replaced/);
});
