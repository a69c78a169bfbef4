import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { project } from '../support/project.js';
import { compilers } from './compilers.js';
import { installedNode, nodes } from './runtimes.js';
import { installed, installToolchain } from './toolchain.js';

const EXCHANGES = [
  {
    request: { path: '/fizzes/0' },
    status: 200,
    answer: { id: 0, name: 'first' },
    advised: ['FizzController.read [0]', 'FizzService.find [0]'],
  },
  { request: { path: '/fizzes/x' }, status: 400, answer: { error: 'Bad Request' }, advised: [] },
  {
    request: { path: '/fizzes', body: { name: 'sneaked' } },
    status: 403,
    answer: { message: 'Forbidden resource' },
    advised: [],
  },
  {
    request: { path: '/fizzes', role: 'admin', body: { name: 'buzz' } },
    status: 403,
    answer: { message: 'No buzzes' },
    advised: ['privileged', 'FizzController.create ["buzz"]', 'FizzService.add ["buzz"]'],
  },
  {
    request: { path: '/fizzes', role: 'admin', body: { name: 'second' } },
    status: 202,
    answer: { id: 1, name: 'second' },
    advised: [
      'privileged',
      'FizzController.create ["second"]',
      'FizzService.add ["second"]',
      'FizzService.find [1]',
      'MailService.send ["second"]',
    ],
  },
  ...Array.from({ length: 2 }, () => ({
    request: { path: '/visits' },
    status: 200,
    answer: { count: 1 },
    advised: ['VisitController.read []', 'VisitService.count []'],
  })),
];

const { dir, copy } = project();

beforeAll(async () => {
  await installToolchain();
  copy('test/compatibility/fixtures/nest');
  mkdirSync(join(dir, 'node_modules'));
  symlinkSync(installed('@nestjs'), join(dir, 'node_modules/@nestjs'), 'junction');
  await compilers.tsc({ dir, files: ['main.ts'], convention: 'legacy', format: 'module' });
});

it.each(nodes)('an enrolled NestJS application keeps its routes, pipes and role guards on $name', async ({ run }) => {
  const requests = JSON.stringify(EXCHANGES.map(({ request }) => request));
  const { status, stdout, stderr } = await run(['out/main.js', requests], dir);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(JSON.parse(stdout)).toMatchObject(EXCHANGES.map(({ request: _request, ...outcome }) => outcome));
});

it('NestJS keeps the route handlers that it found at init(), so weaving later reaches providers only', async () => {
  const { stdout } = await installedNode.run(['out/main.js', JSON.stringify([{ path: '/fizzes/0' }]), '--late'], dir);
  expect(JSON.parse(stdout)).toMatchObject([{ status: 200, advised: ['FizzService.find [0]'] }]);
});
