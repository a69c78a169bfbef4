import { Weaver, before, explain, weave } from 'heddle';
import { expect, it } from 'vitest';
import { failure, recorder, tick } from '../support/index.js';

function application() {
  class Repository {
    save(_by: string) {}
  }
  class Service {
    repository = new Repository();
    async import(by: string) {
      await tick();
      this.repository.save(by);
    }
    async edit(by: string) {
      await tick();
      this.repository.save(by);
    }
    descend(depth: number) {
      if (depth > 0) this.descend(depth - 1);
    }
    *stream() {
      yield this.repository.save('stream');
    }
  }
  return { Repository, Service };
}

it('follows a call across await, and does not leak into concurrent ones', async () => {
  const { Repository, Service } = application();
  const seen: unknown[] = [];
  const inside = before('save && cflow(Service.import)', ({ args }) => void seen.push(`in ${args[0]}`));
  const outside = before('save && !cflow(import)', ({ args }) => void seen.push(`out ${args[0]}`));
  weave(Repository, inside, outside);
  weave(Service, inside, outside);
  const service = new Service();
  await Promise.all([service.import('a'), service.edit('b'), service.import('c')]);
  service.repository.save('d');
  expect(seen).toEqual(['in a', 'out b', 'in c', 'out d']);
  expect(explain(Service)).toEqual([]);
});

it('takes in P itself with cflow, and leaves it out with cflowbelow', () => {
  const { Service } = application();
  const { log, mark } = recorder();
  weave(Service, mark('flow', 'descend && cflow(descend)'), mark('outermost', 'descend && !cflowbelow(descend)'));
  new Service().descend(1);
  expect(log).toEqual(['flow:descend', 'outermost:descend', 'flow:descend']);
});

it("covers a generator's steps", () => {
  const { Repository, Service } = application();
  const { log, mark } = recorder();
  const weaver = new Weaver();
  weaver.use(mark('a', 'save && cflow(stream)'));
  weaver.enroll(Repository);
  weaver.enroll(Service);
  for (const _ of new Service().stream()) new Repository().save('consumer');
  expect(log).toEqual(['a:save']);
});

it('is never silently off because P was left unwoven', () => {
  const { mark } = recorder();
  const { Repository } = application();
  weave(Repository, mark('a', 'save && cflow(import)'));
  expect(failure('ERR_NO_MATCH', () => new Repository().save(''))).toContain('Weave the class');

  const weaver = new Weaver();
  weaver.use(mark('b', 'save && cflow(import)'));
  weaver.enroll(application().Repository);
  expect(weaver.unmatched()).toHaveLength(1);
  weaver.enroll(application().Service);
  expect(weaver.unmatched()).toEqual([]);
});
