import 'reflect-metadata';
import { Aspect, Before, before } from 'heddle';
import { ASPECT, weaveContainer } from 'heddle/inversify';
import * as inversify8 from 'inversify';
import * as inversify7 from 'inversify7';
import { describe, expect, it, onTestFinished } from 'vitest';
import { failure, recorder, warningsOf } from '../support/index.js';

describe.each([
  ['7', inversify7 as unknown as typeof inversify8],
  ['8', inversify8],
])(
  'Inversify %s',
  (_, { Container, ContainerModule, inject, injectable, named, optional, postConstruct, preDestroy }) => {
    const { mark, take, log } = recorder();
    const weave = (container: inversify8.Container, ...aspects: object[]) => {
      take();
      const weaving = weaveContainer(container, ...aspects);
      onTestFinished(() => weaving.unweave());
      return container;
    };

    @injectable()
    class Repo {
      find() {}
    }

    @Aspect()
    @injectable()
    class Audit {
      constructor(@inject('user') private user: string) {}
      @Before('find')
      note() {
        log.push(this.user);
      }
    }

    const request = (parent: inversify8.Container, user: string) => {
      const child = new Container({ parent });
      child.bind('user').toConstantValue(user);
      return child;
    };

    it('weaves what an activation puts in the place of an object', async () => {
      const container = new Container();
      container
        .bind<object>('early')
        .toConstantValue({})
        .onActivation(() => new Repo());
      container.bind('outer').toDynamicValue(() => ({}));
      container.onActivation('outer', () => new Repo());
      weave(container, mark('seen', 'find'));
      container
        .bind<object>('late')
        .toDynamicValue(() => ({}))
        .inSingletonScope()
        .onActivation(async () => new Repo());
      container
        .bind('same')
        .to(Repo)
        .onActivation((_, repo) => repo);
      container.snapshot();
      container.restore();
      for (const each of [request(container, 'ann'), container])
        for (const token of ['early', 'outer', 'late', 'same']) (await each.getAsync<Repo>(token)).find();
      expect(take()).toHaveLength(8);
    });

    it("refuses a request's aspect to a factory that every request shares", async () => {
      const container = new Container();
      container.bind(Repo).toSelf();
      container.bind(ASPECT).to(Audit).inRequestScope();
      container.bind<inversify8.Factory<Repo>>('now').toFactory((context) => () => context.get(Repo));
      container.bind<inversify8.Factory<Repo>>('later').toFactory((context) => () => context.getAsync(Repo));
      container.bind('own').toDynamicValue((context) => () => context.get(Repo));
      weave(container);
      for (const user of ['ann', 'bob']) {
        const child = request(container, user);
        expect(failure('ERR_ASPECT', child.get<() => Repo>('now'))).toMatch(/singleton "now"/);
        await expect(child.get<() => Repo>('later')()).rejects.toThrow(/singleton "later"/);
        child.get<() => Repo>('own')().find();
      }
      expect(take()).toEqual(['ann', 'bob']);
    });

    it('keeps properties, names, optional dependencies and lifecycle methods, and advises those', async () => {
      @injectable()
      class Service {
        @inject('repo') @named('main') repo!: Repo;
        constructor(@inject('absent') @optional() public absent: unknown) {}
        @postConstruct()
        start() {
          this.repo.find();
        }
        @preDestroy()
        stop() {}
      }
      const container = weave(new Container(), mark('a'));
      container.bind('repo').to(Repo).whenNamed('main');
      container.bind(Service).toSelf().inSingletonScope();
      expect(container.get(Service)).toBe(container.get(Service));
      await container.unbind(Service);
      expect(take()).toEqual(['a:start', 'a:find', 'a:stop']);
    });

    it('weaves autobound classes, modules, lists and what a factory resolves later', async () => {
      const container = weave(new Container({ autobind: true }), mark('a'));
      await container.load(
        new ContainerModule(({ bind }) => void [bind('all').to(Repo), bind('all').toDynamicValue(() => new Repo())]),
      );
      container.bind<any>('make').toFactory((context: any) => () => context.get(Repo));
      for (const repo of [container.get(Repo), ...container.getAll<Repo>('all'), container.get<any>('make')()])
        repo.find();
      expect(take()).toHaveLength(4);
    });

    it("gives a factory's objects the aspect of the request that it was made for", () => {
      const root = new Container();
      root.bind(ASPECT).to(Audit).inRequestScope();
      root.bind(Repo).toSelf();
      root.bind('make').toDynamicValue((context) => () => context.get(Repo));
      weave(root);
      for (const make of ['ann', 'bob'].map((user) => request(root, user).get<() => Repo>('make'))) make().find();
      expect(take()).toEqual(['ann', 'bob']);
    });

    it('reaches children, plans and singletons from before weaving', () => {
      const root = new Container();
      const child = new Container({ parent: new Container({ parent: root }) });
      root.bind('one').to(Repo).inSingletonScope();
      child.bind('many').to(Repo);
      const early = [child.get<Repo>('one'), child.get<Repo>('many')];
      weave(root, mark('a'));
      expect(child.get('one')).toBe(early[0]);
      for (const repo of [...early, child.get<Repo>('many')]) repo.find();
      expect(take()).toEqual(['a:find', 'a:find']);
    });

    it('leaves the parent and the siblings of a woven child alone', () => {
      const root = new Container();
      root.bind(Repo).toSelf();
      const child = weave(new Container({ parent: root }), mark('a'));
      for (const container of [root, child, new Container({ parent: root }), root]) container.get(Repo).find();
      expect(take()).toEqual(['a:find']);
    });

    it('goes on through a snapshot and a rebinding', async () => {
      const root = new Container();
      root.bind(ASPECT).toConstantValue(mark('a'));
      root.bind(Repo).toSelf().inSingletonScope();
      const first = weave(root).get(Repo);
      root.snapshot();
      (await root.rebind(Repo)).toConstantValue({ find() {} });
      root.get(Repo).find();
      root.restore();
      expect(request(root, 'ann').get(Repo)).toBe(first);
      first.find();
      root.bind('late').to(Repo);
      root.get<Repo>('late').find();
      expect(take()).toEqual(['a:find', 'a:find', 'a:find']);
    });

    it("refuses a request's aspect on what a singleton has in a property", () => {
      @injectable()
      class Holder {
        @inject(Repo) repo!: Repo;
      }
      const root = new Container();
      root.bind(ASPECT).to(Audit).inRequestScope();
      root.bind(Repo).toSelf();
      root.bind(Holder).toSelf().inSingletonScope();
      weave(root);
      for (const user of ['ann', 'bob'])
        expect(failure('ERR_ASPECT', () => request(root, user).get(Holder))).toMatch(/held by Holder/);
    });

    it('refuses a scope that comes after the aspect is in use, and warns of one that is missing', async () => {
      const root = weave(new Container());
      root.bind(Repo).toSelf();
      root.bind('user').toConstantValue('nobody');
      root.get(Repo);
      const warnings = await warningsOf(() => {
        expect(failure('ERR_ASPECT', () => root.bind(ASPECT).to(Audit).inRequestScope())).toMatch(/in use already/);
        for (const user of ['ann', 'bob']) request(root, user).get(Repo);
      });
      expect(warnings).toEqual([expect.stringContaining('Audit keeps one user')]);
    });

    it('takes its hooks off, and refuses what is no container', () => {
      const { get } = Container.prototype;
      weaveContainer(
        new Container(),
        before('*', () => {}),
      ).unweave();
      expect(Container.prototype.get).toBe(get);
      expect(failure('ERR_UNWEAVABLE', () => weaveContainer({} as never))).toMatch(/needs a container of Inversify/);
    });
  },
);
