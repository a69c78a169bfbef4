import { expect, it } from 'vitest';
import { bundle } from './bundlers.js';
import { app, linesOf } from './support.js';

async function runBundleWith(pointcut: string) {
  const project = app({
    'package.json': '{ "type": "module" }',
    'heddle.config.json': JSON.stringify({
      aspects: [{ use: 'log', pointcut, required: true }],
      weave: { include: ['src'] },
    }),
    'src/main.js': 'class FizzApi { list() {} }\nnew FizzApi().list();',
  });
  linesOf(await bundle(project, 'esbuild', 'src/main.js'));
  return project.node(['dist/main.js']);
}

it('a bundle warns as Node ends if required advice has matched nothing', async () => {
  const { status, stderr } = await runBundleWith('*Resource.list');
  expect(status).toBe(0);
  expect(stderr).toMatch(/HeddleWarning: Required advice has matched nothing\.\s+log: \*Resource\.list/);
});

it('a bundle says nothing if it has matched', async () => {
  expect(linesOf(await runBundleWith('*Api.list'))[0]).toContain('enter FizzApi.list');
});
