import { Aspect, Before, before, explain, on, pointcut, weave, type PointcutLike } from 'heddle';
import { describe, expect, it } from 'vitest';
import { failure, selected } from '../support/index.js';

function hierarchy() {
  class Base {
    getBase() {}
    overridden() {}
    static inheritedStatic() {}
  }
  class FizzResource extends Base {
    field = 1;
    static Nested = class {};
    static create() {}
    override overridden() {}
    getFizz(_credential: string, _id: number) {}
    async load(_credential: string) {}
    get() {}
    new() {}
    'odd name'() {}
    get size() {
      return 0;
    }
    set size(_value) {}
    *[Symbol.iterator]() {}
  }
  return { Base, FizzResource };
}

function members(given: PointcutLike) {
  const { FizzResource } = hierarchy();
  weave(FizzResource, { aspects: before(given, () => {}), optional: true });
  const label = ({ signature, kind }: any) => signature.replace('FizzResource.', kind === 'method' ? '' : `${kind} `);
  return explain(FizzResource).map(label).sort();
}

const ALL = ['create', 'get', 'getBase', 'getFizz', 'inheritedStatic', 'load', 'new', 'odd name', 'overridden'];
const without = (...names: string[]) => ALL.filter((name) => !names.includes(name));

it.each<[PointcutLike, string[]]>([
  ['*', ALL],
  ['!get*', without('get', 'getBase', 'getFizz')],
  ['get || new', ['get', 'new']],
  ['/FIZZ/i', ['getFizz']],
  [/e/gy, []],
  [/^get/gy, ['get', 'getBase', 'getFizz']],
  ['"odd name"', ['odd name']],
  ['"[Symbol.iterator]"', ['[Symbol.iterator]']],
  ['*iterator*', []],
  ['toString || constructor || call || Nested', []],
  ['*Resource.get?*', ['getBase', 'getFizz']],
  ['/^fizz/i.load', ['load']],
  ['Base.*', ['getBase', 'inheritedStatic', 'overridden']],
  ['within(Base)', ['getBase', 'inheritedStatic', 'overridden']],
  ['Base+.get?*', ['getBase', 'getFizz']],
  ['within(Base+)', ALL],
  ['Object+.* || Other.*', []],
  ['static(*)', ['create', 'inheritedStatic']],
  ['async(*)', ['load']],
  ['execution(* *Resource.get*(..))', ['get', 'getBase', 'getFizz']],
  ['load || get* && !*Fizz && not get', ['getBase', 'load']],
  ['(load or get*) and /z|d/', ['getFizz', 'load']],
  ['args(_credential, ..)', ['getFizz', 'load']],
  ['args(*, _i?)', ['getFizz']],
  ['args(.., _id) || args() && cr*', ['create', 'getFizz']],
  ['get(size)', ['get size']],
  ['set(size) && within(FizzResource)', ['set size']],
  ['set(size) && !size', []],
  ['size || within(Other)', []],
  ['set(size) || load', ['load', 'set size']],
  ['!set(size)', ALL],
  ['token(*)', []],
  [
    ['load', /Base/, pointcut('new')],
    ['getBase', 'load', 'new'],
  ],
  [(member) => member.name.includes('iz'), ['getFizz']],
  [(member) => member.kind === 'get' && member.name === 'size', ['get size']],
  [(member) => member.isStatic && member.type!.name === member.typeName, ['create', 'inheritedStatic']],
])('%s', (given, expected) => {
  expect(members(given)).toEqual(expected);
});

it("takes an object's own functions for methods, unless they are classes", () => {
  const target = { arrow: () => {}, bound: function () {}.bind(null), Type: class {} };
  const { Type } = target;
  expect(selected(target, '*', () => [target.arrow(), target.bound(), expect(target.Type).toBe(Type)])).toEqual([
    'arrow',
    'bound',
  ]);
});

it('refuses a predicate that answers with a promise', () => {
  failure('ERR_ASPECT', () => members((async () => false) as any));
});

it('selects by metadata on the property, the function or the class, and through overrides', () => {
  class Base {
    onProperty() {}
    onFunction() {}
    plain() {}
  }
  class Sub extends Base {
    override onProperty() {}
    override onFunction() {}
  }
  Reflect.defineMetadata('acme:role', 'admin', Base.prototype, 'onProperty');
  Reflect.defineMetadata(Symbol('acme:role'), 'admin', Base.prototype.onFunction);
  Reflect.defineMetadata('acme:controller', true, Base);
  const callAll = () => [new Sub().onProperty(), new Sub().onFunction(), new Sub().plain()];
  expect(selected(Sub, 'metadata(acme:role)', callAll)).toEqual(['onProperty', 'onFunction']);
  expect(selected(Sub, 'metadata(acme:controller)', callAll)).toHaveLength(3);
});

it("fills in named pointcuts, with a subclass's winning", () => {
  @Aspect({ pointcuts: { reads: 'get*', chosen: 'reads() && !get' } })
  class Reading {
    @Before('chosen()') advice() {}
  }
  @Aspect({ pointcuts: { reads: 'load' } })
  class Loading extends Reading {}
  const names = (aspect: object) =>
    explain(weave(hierarchy().FizzResource, aspect).target).map(({ signature }) => signature);
  expect(names(Reading)).toEqual(['FizzResource.getFizz', 'FizzResource.getBase']);
  expect(names(Loading)).toEqual(['FizzResource.load']);
});

describe('on()', () => {
  it('selects instance methods by class reference, whatever the name', () => {
    const { Base, FizzResource } = hierarchy();
    const { FizzResource: Namesake } = hierarchy();
    Object.defineProperty(Base, 'name', { value: 'a' });
    const advice = before(on(Base, '*'), () => {});
    weave(FizzResource, advice);
    // Any method of the subclass may implement an abstract one of Base.
    expect(explain(FizzResource).map(({ signature }) => signature)).toEqual(
      ['overridden', 'getFizz', 'load', 'get', 'new', 'odd name', 'getBase'].map((name) => `FizzResource.${name}`),
    );
    failure('ERR_NO_MATCH', () => weave(Namesake, advice));
  });
});
