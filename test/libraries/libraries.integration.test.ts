import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { installLocked } from '../support/install.js';
import { project, run } from '../support/project.js';
import { configFiles, EVERYTHING, linesOf, REGISTER, TSX } from '../transform/support.js';

const folder = import.meta.dirname;
const locked = Object.keys(JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8')).packages);
/** The libraries, with all that they depend on. Node 20 runs no hook for the `*-function` shims, which are required ES modules. */
const PACKAGES = [...new Set(locked.map((path) => path.split('node_modules/').at(-1)!))].filter(
  (name) => name && !/^node-|^@opentelemetry|-function$/.test(name) && locked.includes(`node_modules/${name}`),
);

beforeAll(() => installLocked(folder));

function workload(name: string, files: Record<string, string>) {
  const app = project(files);
  app.copy(`test/libraries/workloads/${name}.js`, 'main.js');
  symlinkSync(join(folder, 'node_modules'), join(app.dir, 'node_modules'), 'junction');
  return app;
}

const COUNTING = `
  import { after, around, before } from 'heddle';
  import { writeFileSync } from 'node:fs';
  const members = new Set();
  let calls = 0;
  export const count = before(({ signature }) => void (calls++, members.add(signature)));
  export const pass = around((jp) => jp.proceed());
  export const watch = after(() => {});
  process.on('exit', () => writeFileSync('count.json', JSON.stringify({ calls, members: [...members] })));`;

describe('a real package, woven whole with its dependencies, gives the output of the plain run', () => {
  it.each<[name: string, members: number, among: string[]]>([
    ['express', 30, ['Router.handle', 'Layer.match', 'Route.dispatch']],
    ['hono', 50, ['Context.notFound', 'StreamingApi.write']],
    ['mobx', 150, ['ObservableSet.add', 'runInAction']],
    ['koa', 12, ['Application.handleRequest', 'respond']],
    ['zod', 100, ['unionProcessor']],
    ['rxjs', 90, ['Subscription.unsubscribe', 'pipe']],
    ['ajv', 200, ['Ajv.errorsText', 'assignDefaults']],
    ['handlebars', 110, ['Compiler.ambiguousSexpr', 'escapeExpression']],
    ['immer', 50, ['DraftSet.delete', 'freeze']],
    ['luxon', 120, ['Duration.negate', 'dayOfWeek']],
    ['yaml', 120, ['Alias.resolve', 'LineCounter.linePos']],
    ['openai', 90, ['AbstractChatCompletionRunner.#getFinalContent']],
  ])('%s', async (name, atLeast, among) => {
    const aspects = [
      {
        use: './aspects.js#count',
        pointcut: `(${EVERYTHING}) && module(node_modules/${name === 'express' ? '{express,router}' : name}/**)`,
      },
      { use: './aspects.js#pass', pointcut: EVERYTHING },
      { use: './aspects.js#watch', pointcut: EVERYTHING },
    ];
    const { node, dir } = workload(name, {
      'aspects.js': COUNTING,
      'heddle.config.json': JSON.stringify({ aspects, weave: { include: PACKAGES } }),
    });
    const expected = linesOf(await node(['main.js']));
    expect(linesOf(await node([...REGISTER, 'main.js']))).toEqual(expected);
    const { calls, members } = JSON.parse(readFileSync(join(dir, 'count.json'), 'utf8'));
    expect(members.length).toBeGreaterThanOrEqual(atLeast);
    expect(calls).toBeGreaterThan(members.length);
    expect(members).toEqual(expect.arrayContaining(among));
  });
});

it('trace gives each call of the OpenAI SDK a span that ends, however the caller reads the reply', async () => {
  const { node } = workload('openai', {
    'tracing.js': `
      import { trace as api } from '@opentelemetry/api';
      import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';
      import { weave } from 'heddle';
      import { trace } from 'heddle/aspects';
      import OpenAI from 'openai';
      const spans = [];
      const processor = { onStart: (span) => spans.push(span), onEnd() {} };
      api.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [processor] }));
      weave(OpenAI.Chat.Completions, trace({ pointcut: 'create' }));
      weave(OpenAI.Models, trace({ pointcut: 'list' }));
      process.on('exit', () => {
        for (const { name, ended, attributes } of spans) console.log(name, ended ? (attributes['error.type'] ?? 'ok') : 'open');
      });`,
  });
  const expected = linesOf(await node(['main.js']));
  const create = (...outcomes: string[]) => outcomes.map((outcome) => `Completions.create ${outcome}`);
  expect(linesOf(await node(['--import', './tracing.js', 'main.js']))).toEqual([
    ...expected,
    ...create('ok', 'ok', 'ok', 'ok', 'NotFoundError', 'NotFoundError'),
    'Models.list ok',
    ...create('ok', 'ok'),
  ]);
});

describe.each(['22.15.0', '22.22.2', '24.11.0'])('heddle/register on Node %s', (version) => {
  const outputOf = async (args: string[], files: Record<string, string>) => {
    const { dir } = project({ ...configFiles('function(*)'), ...files });
    const binary = join(folder, `node_modules/node-${version}/bin/node`);
    return linesOf(await run(binary, ['--disable-warning=ExperimentalWarning', ...args], dir));
  };

  it.each([REGISTER, ['--require', 'heddle/register']])('leaves require.cache working, with %s', async (...flags) => {
    const files = {
      'src/main.js': `import './reload.cjs'; console.log(process.versions.node);`,
      'src/reload.cjs': `require('./work.cjs'); delete require.cache[require.resolve('./work.cjs')]; require('./work.cjs');`,
      'src/work.cjs': 'function work() {} work();',
    };
    expect(await outputOf([...flags, 'src/main.js'], files)).toEqual(['> work', '> work', version]);
  });

  it.each(['module', 'commonjs'])('runs after tsx, as %s', async (type) => {
    const files = {
      'package.json': JSON.stringify({ type }),
      'src/main.ts': `import { work } from './work.js'; console.log(work());`,
      'src/work.ts': 'enum Kind { Done = 7 } export function work(): Kind { return Kind.Done; }',
    };
    expect(await outputOf([...TSX, ...REGISTER, 'src/main.ts'], files)).toEqual(['> work', '7']);
  });

  it.each(['{ "type": "module" }', '{}'])(
    'weaves what a required ES module imports, in the package %s',
    async (manifest) => {
      const files = {
        'package.json': manifest,
        'start.cjs': `require('./src/main.js');`,
        'src/main.js': `import './work.js'; import './old.cjs'; function main() {} main();`,
        'src/work.js': 'export function work() {} work();',
        'src/old.cjs': 'function old() {} old();',
      };
      const flags = ['--disable-warning=MODULE_TYPELESS_PACKAGE_JSON', ...REGISTER];
      expect(await outputOf([...flags, 'start.cjs'], files)).toEqual(['> work', '> old', '> main']);
    },
  );
});
