import { cpSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { project, tool } from '../support/project.js';

/** Runs a program that has the package as `app`, and a library's own copy of it as `library`. */
async function withTwoCopies(program: string) {
  const app = project({
    'library/index.js': `export * from 'heddle';`,
    'main.js': `
      import * as app from 'heddle';
      import * as library from './library/index.js';
      import { weaveContainer } from 'heddle/tsyringe';
      import { container } from 'tsyringe';
      const decorate = (decorator, type, key) => decorator(type.prototype, key, Object.getOwnPropertyDescriptor(type.prototype, key));
      const log = (jp) => console.log(jp.signature);
      ${program}`,
  });
  const paths = [
    join(inject('consumer'), 'node_modules/heddle'),
    join(app.dir, 'library/node_modules/heddle'),
  ] as const;
  cpSync(...paths, { recursive: true });
  const { status, stdout, stderr } = await app.node(['main.js']);
  expect(status, stderr).toBe(0);
  expect(stderr.match(/HeddleWarning.*/g)).toEqual([expect.stringContaining('loaded more than once')]);
  for (const path of paths) expect(stderr).toContain(realpathSync(path));
  return stdout.trim().split('\n');
}

it("a copy selects by the other's annotations", async () => {
  const lines = await withTwoCopies(`
    const Role = library.annotation('Role');
    class ByName { remove() {} list() {} }
    class Resolved { remove() {} list() {} }
    for (const type of [ByName, Resolved]) decorate(Role('admin'), type, 'remove');
    app.weave(ByName, app.before('@Role', log));
    weaveContainer(container, app.before('@Role', log));
    for (const each of [new ByName(), container.resolve(Resolved)]) each.remove(), each.list();`);
  expect(lines).toEqual(['ByName.remove', 'Resolved.remove']);
});

it.each([false, true])('a subclass gets the aspects that the other copy gave its base (deep: %s)', async (deep) => {
  const lines = await withTwoCopies(`
    let Base = class Base { list() {} };
    Base = library.Weave({ aspects: [library.before('*', log)], deep: ${deep} })(Base) ?? Base;
    class Decorated extends Base { remove() {} }
    class Resolved extends Base { remove() {} }
    app.Weave()(Decorated);
    weaveContainer(container);
    for (const each of [new Decorated(), container.resolve(Resolved)]) each.remove(), each.list();`);
  expect(lines).toEqual(['Decorated.remove', 'Decorated.list', 'Resolved.remove', 'Resolved.list']);
});

it("a copy refuses the other's aspects, and both can weave one class", async () => {
  const lines = await withTwoCopies(`
    class Service { run() {} }
    try { app.weave(Service, library.before('*', log)); } catch (error) { console.log(error.code); }
    library.weave(Service, library.before('*', () => console.log('library')));
    app.weave(Service, app.before('*', () => console.log('app')));
    new Service().run();`);
  expect(lines).toEqual(['ERR_ASPECT', 'app', 'library']);
});

it('an aspect whose advice is marked by both copies is refused', async () => {
  const lines = await withTwoCopies(`
    class Guard { audit() {} authorize() {} }
    decorate(app.Before('*'), Guard, 'audit');
    decorate(library.Before('*'), Guard, 'authorize');
    app.Aspect()(Guard);
    try { app.weave(class { run() {} }, Guard); } catch (error) { console.log(error.code); }`);
  expect(lines).toEqual(['ERR_ASPECT']);
});

it('after jest.resetModules(), the package starts afresh and is no second copy', async () => {
  const app = project({
    'package.json': '{ "jest": { "transform": {} } }',
    'service.js': `
      const { before, Weave, weaver } = require('heddle');
      exports.log = [];
      exports.Service = Weave({ deep: true })(class Service { run() {} });
      weaver.use(before('run', (jp) => void exports.log.push(jp.name)));`,
    'service.test.js': `
      const warn = jest.spyOn(process, 'emitWarning');
      beforeEach(() => jest.resetModules());
      test.each([1, 2, 3])('round %i', () => {
        const { log, Service } = require('./service.js');
        new Service().run();
        expect([log, warn.mock.calls]).toEqual([['run'], []]);
      });`,
  });
  const { status, stderr } = await app.node([tool('jest/bin/jest.js'), '--no-cache', '--no-watchman']);
  expect(status, stderr).toBe(0);
  expect(stderr).not.toContain('HeddleWarning');
});
