/** Whole processes, by their CPU time: starting, and making objects under the source transform. */

import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { compare } from '../report.mjs';
import { entryOf } from '../subjects.mjs';

const REGISTER = ['--import', entryOf('register')];
const importOf = (name) => `await import(${JSON.stringify(entryOf(name))})`;
const IDS = Array.from({ length: 200 }, (_, id) => id);

const moduleSource = (id) => `
  export class Service${id} {
    #items = new Map();
    ${Array.from({ length: 8 }, (_, at) => `find${at}(key, fallback) { return this.#read(key) ?? fallback; }`).join('\n')}
    #read(key) { return this.#items.get(normalise(key)); }
  }
  function normalise(key) { return String(key).trim().toLowerCase(); }
  export const create${id} = () => new Service${id}();`;

const FILES = {
  'package.json': '{ "type": "module" }',
  'heddle.config.yaml': "{ aspects: [{ use: ./aspect.js, pointcut: 'find*' }], weave: { include: [src] } }",
  'aspect.js': `import { before } from ${JSON.stringify(entryOf('index'))}; export default before(() => {});`,
  'index.js': importOf('index'),
  'aspects.js': importOf('aspects'),
  'config.js': `await (${importOf('config')}).loadConfig()`,
  'src/empty.js': '',
  'src/many.js': IDS.map((id) => `import './module-${id}.js';`).join('\n'),
  ...Object.fromEntries(IDS.map((id) => [`src/module-${id}.js`, moduleSource(id)])),
  'src/new.js': `class Entity { id = 1; other = (a) => a + this.id; }
    const make = () => { for (let i = 0; i < 1e6; i++) globalThis.last = new Entity(); };
    make();
    globalThis.since = process.cpuUsage();
    make();`,
  'meter.cjs': `process.on('exit', () => {
    const { user, system } = process.cpuUsage(globalThis.since);
    if (require('node:worker_threads').isMainThread) require('node:fs').writeSync(1, String((user + system) / 1000));
  });`,
};

/** Each command in turn, in one new project, so that the second under `heddle/register` finds the cache warm. */
const running = (commands) => () => {
  const dir = mkdtempSync(join(tmpdir(), 'heddle-bench-'));
  // Reading extra certificates would be most of an empty process.
  const env = { ...process.env, HEDDLE_CACHE: join(dir, 'cache'), NODE_EXTRA_CA_CERTS: undefined };
  try {
    for (const [path, text] of Object.entries(FILES)) {
      mkdirSync(dirname(join(dir, path)), { recursive: true });
      writeFileSync(join(dir, path), text);
    }
    const run = (args) =>
      Number(execFileSync(process.execPath, ['--require', './meter.cjs', ...args], { cwd: dir, env }));
    return Object.fromEntries(Object.entries(commands).map(([name, args]) => [name, run(args)]));
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
};

const STARTS = {
  'importing heddle': ['index.js'],
  'importing heddle/aspects': ['aspects.js'],
  loadConfig: ['config.js'],
  'heddle/register': [...REGISTER, 'src/empty.js'],
};
const many = [...REGISTER, 'src/many.js'];

export default [
  {
    name: 'starting',
    once: 7,
    contenders: {
      ms: running({
        empty: ['src/empty.js'],
        fillsCache: STARTS['heddle/register'],
        ...STARTS,
        plain: ['src/many.js'],
        cold: many,
        warm: many,
      }),
    },
    rows: ({ ms }) => [
      ...Object.keys(STARTS).map((name) =>
        compare(`starting: ${name}`, ms[name], ['an empty process', ms.empty], 'ms'),
      ),
      compare('starting: 200 transformed modules, first', ms.cold, ['plain', ms.plain], 'ms'),
      compare('starting: 200 transformed modules, cached', ms.warm, ['plain', ms.plain], 'ms'),
    ],
  },
  {
    name: 'new under the transform',
    once: 3,
    // Milliseconds for a million are nanoseconds for one.
    contenders: { ns: running({ plain: ['src/new.js'], woven: [...REGISTER, 'src/new.js'] }) },
    rows: ({ ns }) => [compare('new under the transform, an unselected arrow field', ns.woven, ['plain', ns.plain])],
  },
];
