import { around, explain, weave } from 'heddle';
import { expect, it } from 'vitest';
import { recorder } from '../support/index.js';

function finders(): any {
  class Base {
    static made = 0;
    known() {
      return 'known';
    }
  }
  return { Base, Repository: class Repository extends Base {} };
}
const answer = (pointcut: string) => around(pointcut, (jp) => `${jp.kind} ${jp.signature}(${jp.args})`);

it('lets around advice answer, and invents nothing else', async () => {
  const { Base, Repository } = finders();
  const repository = new Repository();
  const weaving = weave(Repository, answer('missing(findBy* || then || toJSON)'));
  expect([repository.findByName('a'), repository.known()]).toEqual(['missing Repository.findByName(a)', 'known']);
  expect([repository.other, repository.then, repository.toJSON, Repository.findByName, new Base().findByName]).toEqual(
    Array(5).fill(undefined),
  );
  expect([repository instanceof Base, 'findByName' in repository, await repository]).toEqual([true, false, repository]);
  expect(explain(Repository)).toMatchObject([{ signature: 'Repository.*', kind: 'missing' }]);

  const kept = repository.findByName;
  weaving.unweave();
  expect([repository.findByName, Object.getPrototypeOf(Repository.prototype)]).toEqual([undefined, Base.prototype]);
  expect(() => kept()).toThrow(TypeError);
});

it('throws as the language would if nothing answers', () => {
  const { log, mark } = recorder();
  const { target }: any = weave({}, mark('a', 'missing(*)'));
  expect(() => target.nothing()).toThrow('Object.nothing is not a function');
  expect([log, target[Symbol.iterator]]).toEqual([['a:nothing'], undefined]);
});

it('forms one chain with the advice of the classes above', () => {
  const { Base, Repository } = finders();
  const { log, mark } = recorder();
  weave(Repository, mark('sub', 'missing(*)'));
  weave(
    Base,
    mark('base', 'missing(*)'),
    around('missing(*)', () => 1, { order: 1 }),
  );
  expect([new Repository().any(), log]).toEqual([1, ['base:any', 'sub:any']]);
});

it('reaches statics on request, and the class can still be constructed', () => {
  const { Repository } = finders();
  weave(Repository, answer('static(missing(find*))'));
  expect([Repository.findAll(), Repository.made, new Repository().known(), new Repository().findAll]).toEqual([
    'missing Repository.findAll()',
    0,
    'known',
    undefined,
  ]);
});

it('costs a class nothing if it cannot be selected', () => {
  const { Base, Repository } = finders();
  weave(Repository, answer('missing(*) && within(Other)'));
  expect(Object.getPrototypeOf(Repository.prototype)).toBe(Base.prototype);
});
