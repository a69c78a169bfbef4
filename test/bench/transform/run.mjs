/** Prints what the source transform costs a call with no advice. Needs dist/. */

import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const dist = (path) => new URL(`../../../dist/node/${path}`, import.meta.url).href;
const REGISTER = ['--import', dist('register.mjs')];

const WORK = '(a * 31 + b) & 0xffff';
/** Each is called as `call(a, b)`. The body is as small as a body can be, so that any overhead shows. */
const MEMBERS = {
  method: [`class A { m(a, b) { return ${WORK}; } } const o = new A();`, 'o.m'],
  'method of a frozen class': [
    `class A { m(a, b) { return ${WORK}; } } Object.freeze(A.prototype); const o = new A();`,
    'o.m',
  ],
  '#private method': [
    `class A { #m(a, b) { return ${WORK}; } m(a, b) { return this.#m(a, b); } } const o = new A();`,
    'o.m',
  ],
  'arrow field': [`class A { m = (a, b) => ${WORK}; } const o = new A();`, 'o.m'],
  'function declaration': [`function f(a, b) { return ${WORK}; }`, 'f'],
  'arrow function': [`const f = (a, b) => ${WORK};`, 'f'],
};

/** Other members that have been busy, some of them advised. Alone in a program, any member looks fast to V8. */
const CROWD = Array.from(
  { length: 12 },
  (_, id) => `
    class Crowd${id} { advised() { return this.#own(); } other() { return ${id}; } #own() { return crowd${id}(); } }
    Object.freeze(Crowd${id}.prototype);
    function crowd${id}() { return ${id}; }
    for (let i = 0, each = new Crowd${id}(); i < 5000; i++) each.advised() + each.other();`,
).join('');

const callProgram = ([declaration, call]) => `${CROWD}
  ${declaration}
  function loop(count) {
    let sum = 0;
    for (let i = 0; i < count; i++) sum = ${call}(sum, i);
    return sum;
  }
  let best = Infinity, total = 0;
  for (let round = 0; round < 300; round++) {
    const start = performance.now();
    total += loop(2e5);
    best = Math.min(best, performance.now() - start);
  }
  console.log(JSON.stringify({ nanoseconds: best * 1e6 / 2e5, total }));`;

const dir = mkdtempSync(join(tmpdir(), 'heddle-bench-'));
const cache = join(dir, 'cache');
const env = { ...process.env, HEDDLE_CACHE: cache };
const node = (...args) => execFileSync(process.execPath, args, { cwd: dir, env, encoding: 'utf8' });

function write(path, text) {
  mkdirSync(dirname(join(dir, path)), { recursive: true });
  writeFileSync(join(dir, path), text);
}

function reportCalls() {
  console.log(`A transformed member with no advice`);
  for (const [name, member] of Object.entries(MEMBERS)) {
    write('src/call.js', callProgram(member));
    const runs = Array.from({ length: 3 }, () =>
      [[], REGISTER].map((args) => JSON.parse(node(...args, 'src/call.js'))),
    );
    if (runs.some(([a, b]) => a.total !== b.total)) throw new Error(`The transformed ${name} gave another result.`);
    const [plain, woven] = [0, 1].map((side) => Math.min(...runs.map((run) => run[side].nanoseconds)));
    const times = `${plain.toFixed(2)} ns plain, ${woven.toFixed(2)} ns transformed`;
    console.log(`  ${name.padEnd(26)}${times}  ${(woven / plain).toFixed(2)}x`);
  }
}

try {
  write('package.json', '{ "type": "module" }');
  write('aspect.js', `import { before } from ${JSON.stringify(dist('index.mjs'))}; export default before(() => {});`);
  write(
    'heddle.config.yaml',
    "{ aspects: [{ use: ./aspect.js, pointcut: 'advised || function(crowd*)' }], weave: { include: [src] } }",
  );
  reportCalls();
} finally {
  rmSync(dir, { recursive: true, force: true });
}
