import { expect, it } from 'vitest';
import { project } from '../support/project.js';

const SET_UPS = {
  inversify: `import { Container } from 'inversify';
    export const app = new Container();
    app.bind('orders').to(Orders).inSingletonScope();
    app.bind('shop').toService('orders');
    app.bind('mail').toDynamicValue(() => ({ send() {} }));`,
  awilix: `import { aliasTo, asClass, asFunction, createContainer } from 'awilix';
    export const app = createContainer();
    app.register({ orders: asClass(Orders).singleton(), shop: aliasTo('orders'), mail: asFunction(() => ({ send() {} })) });`,
};

it.each(Object.entries(SET_UPS))('the command sees what a container of %s would resolve', async (name, setUp) => {
  const source = `import { before } from 'heddle';
    import { injected, log } from 'heddle/aspects';
    import { weaveContainer } from 'heddle/${name}';
    class Orders {
      constructor() { throw new Error('The command has constructed it.'); }
      place() {}
    }
    ${setUp}
    weaveContainer(app, before(process.env.POINTCUT ?? 'token(shop)', function guard() {}), before('send', function note() {}));
    if (process.env.LOGGER) weaveContainer(app, log({ pointcut: 'send', logger: injected(process.env.LOGGER) }));`;
  const app = project({ 'app.js': source }, [name]);
  const heddle = (command: string, env = {}) =>
    app.node(['../node_modules/heddle/dist/node/cli.cjs', command, 'app.js'], env);
  const { stdout } = await heddle('explain');
  expect(stdout).toMatch(/Orders.*container app, token shop[^]*place[^]*guard/);
  expect(stdout).toMatch(/send[^]*note/);
  expect(await heddle('check')).toMatchObject({ status: 0, stderr: '' });
  expect(await heddle('check', { POINTCUT: 'plcae' })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('plcae'),
  });
  expect(await heddle('check', { LOGGER: 'absent' })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('nothing is registered as "absent"'),
  });
});

it('the command finds an Awilix container that has aspects, and that nothing weaves', async () => {
  const source = `import { asValue, createContainer } from 'awilix';
    import { before } from 'heddle';
    import { ASPECT } from 'heddle/awilix';
    export const app = createContainer().register(ASPECT, asValue(before('place', () => {})));`;
  const app = project({ 'app.js': source }, ['awilix']);
  const outcome = await app.node(['../node_modules/heddle/dist/node/cli.cjs', 'check', 'app.js']);
  expect(outcome).toMatchObject({ status: 1, stdout: expect.stringMatching(/container app[^]*weaveContainer/) });
});
