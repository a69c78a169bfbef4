import { describe, expect, it } from 'vitest';
import { project } from '../support/project.js';
import { linesOf } from '../transform/support.js';

describe.each(['on', 'off'])('with code generation %s', (HEDDLE_CODEGEN) => {
  const output = async (source: string) =>
    linesOf(await project({ 'main.js': source }).node(['main.js'], { HEDDLE_CODEGEN }));

  it('a join point prints its public members alone', async () => {
    const lines = await output(`
      import { inspect } from 'node:util';
      import { around, before, weave } from 'heddle';
      const show = (jp) => console.log(JSON.stringify(jp) + '\\n' + inspect(jp, { breakLength: Infinity, compact: true }));
      class Till { total = 1; add(price) { this.total += price; } }
      weave(new Till(), around('add', (jp) => (show(jp), jp.proceed())), before('set(total)', show)).target.add(2);`);
    const shared = { typeName: 'Till', isStatic: false, isAsync: false, target: { total: 1 } };
    expect([JSON.parse(lines[0]!), JSON.parse(lines[2]!)]).toEqual([
      { ...shared, signature: 'Till.add', name: 'add', kind: 'method', paramNames: ['price'], args: [2] },
      {
        ...shared,
        signature: 'Till.total',
        name: 'total',
        kind: 'set',
        paramNames: expect.any(Array),
        args: [3],
        previous: 1,
      },
    ]);
    expect(lines[1]).toMatch(/^JoinPoint { signature: 'Till.add', .* args: \[ 2 ], target: Till {/);
    expect(lines.join()).not.toMatch(/facts|inner|member/);
  });

  it('an error keeps its async callers under log, retry and timeout, and no frame is an eval', async () => {
    const stack = await output(`
      import { before, weave } from 'heddle';
      import { log, retry, timeout } from 'heddle/aspects';
      class Api { async late() { await null; throw new Error('late'); } early() { throw new Error('early'); } }
      const [pointcut, logger] = ['late', { info() {}, error() {} }];
      weave(Api, log({ pointcut, logger }), retry({ pointcut, delay: 0 }), timeout({ pointcut, ms: 60_000 }), before('early', () => {}));
      async function service() { await new Api().late(); }
      async function controller() { await service(); }
      await controller().catch(({ stack }) => console.log(stack));
      try { new Api().early(); } catch ({ stack }) { console.log(stack); }`).then((lines) => lines.join('\n'));
    expect(stack).toMatch(/at Api\.late [^]* at async service .*\n *at async controller /);
    expect(stack).not.toContain('eval');
    expect(/at Api\.early \(heddle:advice:/.test(stack)).toBe(HEDDLE_CODEGEN === 'on');
  });
});
