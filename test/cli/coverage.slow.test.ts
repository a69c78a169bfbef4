// What a module weaves is reported wherever the module keeps it.

import { expect, it } from 'vitest';
import { adviceByMember, application, headlines } from './support.js';

const GUARD = `import { advise, before, weave, weave as wrap, Weaver } from 'heddle';
  const guard = before('get*', () => {}, { name: 'guard' });`;

it.each(['js', 'ts'])('finds objects, functions and weavers that no variable holds, in .%s', async (extension) => {
  const app = application({
    [`app.${extension}`]: `${GUARD}
      export const services = { users: weave({ getUser() {}, other() {} }, guard).target };
      const [{ orders }] = [{ orders: weave({ getOrder() {} }, guard).target }];
      export const routes = [1, 2].map(() => ({ create: advise(() => {}, before(function audit() {})) }));
      function start() {
        const local = { getLocal() {} }
        wrap(local, guard)
        new Weaver().use(before('never*', function idle() {}))
        weave({ getGone() {} }, guard).unweave()
      }
      start();`,
  });
  const { targets } = await app.json(['explain', `app.${extension}`]);
  expect(adviceByMember({ targets })).toEqual({
    'function create': ['audit'],
    'local.getLocal': ['guard'],
    'orders.getOrder': ['guard'],
    'users.getUser': ['guard'],
    'users.other': [],
  });
  expect(targets.flatMap(({ members }) => members)).toHaveLength(5);
  const { findings } = await app.json(['check', `app.${extension}`]);
  expect(headlines(findings)).toEqual(['unmatched: idle matches nothing.']);
});

it('finds a container that a function makes, and so catches a rename in it', async () => {
  const source = (method: string) => `import 'reflect-metadata';
    import { container } from 'tsyringe';
    import { weaveContainer } from 'heddle/tsyringe';
    ${GUARD}
    class Users { getAll() {} ${method}() {} }
    function createApp() {
      const scope = container.createChildContainer().register('users', { useClass: Users });
      weaveContainer(scope, guard);
      return { handle: () => scope.resolve('users') };
    }
    export const app = createApp();`;
  const app = application({ 'app.js': source('getOne') });
  expect(await app.heddle(['check', 'app.js', '--update'])).toMatchObject({ status: 0 });
  app.write('app.js', source('fetchOne'));
  expect(headlines((await app.json(['check', 'app.js'])).findings)).toEqual(['lock: Users.getOne lost advice.']);
});

it("leaves the meaning of the user's own calls of those names as it is", async () => {
  const app = application({
    'app.ts': `const advise = (word: string) => () => void console.log(word);
      class Loom { @advise('decorated') weave(thread: string) { return { thread, loom: this }; } }
      const [loom, none] = [new Loom(), undefined as Loom | undefined];
      console.log(loom.weave(loom.weave('red').thread).loom === loom, none?.weave('blue').thread);`,
  });
  const explained = await app.json(['explain', 'app.ts']);
  expect(explained.stderr).toBe('decorated\ntrue undefined\n');
  expect(adviceByMember(explained)).toEqual({ 'Loom.weave': [] });
});

it('gives an ES module the destructured exports of TypeScript that compiles to CommonJS', async () => {
  const app = application({
    'settings.cts': 'export const { port, hosts: [host] = ["here"], ...rest } = { port: 80, more: 1 } as any;',
    'app.js': `import { port, host, rest } from './settings.cts'; console.log(host, String(port), Object.keys(rest)[0]);`,
  });
  expect(await app.heddle(['check', 'app.js'])).toMatchObject({ status: 0, stderr: 'here 80 more\n' });
});

it('calls a plain object by one name in explain, in --why and in findings', async () => {
  const app = application({
    'heddle.config.yaml': `rules: [{ pointcut: 'drop*', advisedBy: guard }]`,
    'app.js': `${GUARD} export const users = weave({ getUser() {}, dropUser() {} }, guard).target;`,
  });
  const { findings } = await app.json(['check', 'app.js']);
  expect(headlines(findings)).toEqual(['rule: users.dropUser must be advised by guard, but has no advice.']);
  expect(findings[0]!.details[1]).toContain('--why users.dropUser');
  const { why } = await app.json(['explain', 'app.js', '--why', 'users.dropUser']);
  expect(why).toMatchObject([{ member: 'users.dropUser', pointcuts: [{ outcome: 'not selected' }] }]);
});
