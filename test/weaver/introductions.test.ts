import { Weaver, introduce, weave } from 'heddle';
import { expect, it } from 'vitest';
import { failure, recorder } from '../support/index.js';

const resource = (): any =>
  class FizzResource {
    id = 7;
    save() {}
  };
class Describable {
  describe(this: any) {
    return `resource ${this.id}`;
  }
}
class Labelled extends Describable {
  get label() {
    return 'label';
  }
}

it("adds a mixin's members, and takes them off again", () => {
  const FizzResource = resource();
  const weaving = weave(FizzResource, introduce('*Resource', Labelled));
  expect([new FizzResource().describe(), new FizzResource().label, Object.keys(FizzResource.prototype)]).toEqual([
    'resource 7',
    'label',
    [],
  ]);
  weaving.unweave();
  expect(Reflect.ownKeys(FizzResource.prototype)).toEqual(['constructor', 'save']);
});

it.each([0, 1])('has them advised, whichever is woven first (%i), on subclasses too', (first) => {
  const FizzResource = resource();
  class Sub extends FizzResource {}
  const { log, mark } = recorder();
  const steps = [
    () => weave(FizzResource, introduce(FizzResource, Describable)),
    () => [weave(FizzResource, mark('a')), weave(Sub, mark('b'))],
  ];
  const results: any[] = [];
  for (const at of [first, 1 - first]) results[at] = steps[at]!();
  expect([new Sub().describe(), log]).toEqual(['resource 7', ['a:describe', 'b:describe']]);
  results[0].unweave();
  expect('describe' in new Sub()).toBe(false);
});

it('adds them once to a hierarchy, and only to matching classes', () => {
  const weaver = new Weaver();
  const FizzResource = resource();
  const Sub = weaver.enroll(class extends FizzResource {});
  weaver.use(introduce('FizzResource+', { hello: () => 'hello' }));
  weaver.enroll(FizzResource);
  expect([new Sub().hello(), Object.hasOwn(Sub.prototype, 'hello'), 'hello' in weaver.enroll({})]).toEqual([
    'hello',
    false,
    false,
  ]);
});

it('refuses a clash, a pattern that matches nothing, and data', () => {
  const FizzResource = resource();
  expect(failure('ERR_UNWEAVABLE', () => weave(FizzResource, introduce('*', { fresh() {}, save() {} })))).toContain(
    'FizzResource.save',
  );
  expect('fresh' in FizzResource.prototype).toBe(false);
  failure('ERR_NO_MATCH', () => weave(FizzResource, introduce('Other', Describable)));
  failure('ERR_ASPECT', () => introduce('*', { count: 0 }));
  failure('ERR_POINTCUT_SYNTAX', () => introduce('a.b', Describable));
});
