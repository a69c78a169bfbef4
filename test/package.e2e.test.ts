import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, inject, it } from 'vitest';
import { project, tool } from './support/project.js';
import { storyFiles, storyOutput } from './support/story.js';

it.each(['story.mjs', 'story.cjs'])('the packed package runs %s', async (file) => {
  expect(await project(storyFiles).node([file])).toEqual({ status: 0, stdout: storyOutput, stderr: '' });
});

const installed = (path: string) => join(inject('consumer'), 'node_modules/heddle', path);

it.each([
  ['Node', []],
  ['tsx', [tool('tsx/dist/cli.mjs')]],
])('import, require and the file for bundlers give the same exports under %s', async (_, loader) => {
  const app = project({
    'main.js': `import { createRequire } from 'node:module';
      const require = createRequire(import.meta.url);
      const manifest = require.resolve('heddle/package.json');
      for (const [subpath, { module }] of Object.entries(require(manifest).exports)) {
        if (!module) continue;
        const name = 'heddle' + subpath.slice(1);
        const forms = [require(name), await import(name), await import(new URL(module, 'file://' + manifest))];
        const keys = forms.flatMap(Object.keys);
        console.log(name, keys.length > 0 && keys.every((key) => forms.every((form) => form[key] === forms[0][key])));
      }`,
  });
  const { stdout, stderr } = await app.node([...loader, 'main.js']);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/^heddle true\n(heddle\S+ true\n){5,}$/);
});

it('heddle/register also works by --require', async () => {
  const app = project({
    'heddle.config.yaml': "{ aspects: [{ use: ./log.cjs#log, pointcut: 'function(*)' }], weave: { include: [src] } }",
    'log.cjs': "console.log('loaded'); exports.log = require('heddle').before(({ name }) => console.log(name));",
    'src/main.js': "import './old.cjs'; function modern() {} modern();",
    'src/old.cjs': 'function old() {} old();',
  });
  const outcome = await app.node(['--require', 'heddle/register', 'src/main.js']);
  expect(outcome).toEqual({ status: 0, stdout: 'loaded\nold\nmodern\n', stderr: '' });
});

it('ships all that its README and its manual link to', () => {
  const pages = ['README.md', ...globSync('docs/**/*.md', { cwd: installed('.') })];
  const targets = pages.flatMap((page) =>
    Array.from(readFileSync(installed(page), 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g), ([, path]) =>
      join(dirname(page), path!),
    ),
  );
  expect(targets).toEqual(expect.arrayContaining(['docs/recipes/express.md', 'docs/images/explain.png']));
  expect(targets.filter((path) => !existsSync(installed(path)))).toEqual([]);
});

it('ships the licences of the packages that are built in', () => {
  expect(readFileSync(installed('dist/LICENSES.md'), 'utf8')).toMatch(/^## typescript [^]*^## yaml /m);
});

it('ships the JSON Schema', async () => {
  const { stdout } = await project().node([
    '-p',
    "Object.keys(require('heddle/heddle.schema.json').properties).join()",
  ]);
  expect(stdout).toContain('pointcuts,aspects,weave,rules');
});

it('weaves without Node, where cflow is an error', async () => {
  const app = project({
    'main.js': `import { before, weave } from 'heddle';
      const { stdout } = process;
      globalThis.process = undefined;
      const target = { run() {} };
      weave(target, before('run', () => void stdout.write('advised ')));
      target.run();
      try { weave(target, before('cflow(run)', () => {})); } catch (error) { stdout.write(error.message); }`,
  });
  expect((await app.node(['main.js'])).stdout).toMatch(/^advised cflow and cflowbelow need AsyncLocalStorage/);
});
