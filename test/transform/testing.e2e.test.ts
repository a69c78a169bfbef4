import { describe, expect, it } from 'vitest';
import { app, linesOf, REGISTER, TSX } from './support.js';

const FILES = {
  'heddle.config.yaml': `weave: { include: ['src/**'] }`,
  'src/vault.js': `
    function parseCode(text) { return Number(text); }
    class Dial { turn(code) { return code + 1; } }
    Object.freeze(Dial.prototype);
    export class Vault {
      #open(code) { return new Dial().turn(code); }
      use = (text) => this.#open(parseCode(text));
    }`,
  'test.js': `
    import { spy } from 'heddle/testing';
    import { Vault } from './src/vault.js';
    const vault = new Vault();
    for (const pointcut of ['Vault.#open', 'function(parseCode)', 'Dial.turn', 'Vault.use']) {
      const s = spy();
      s.on(pointcut).times(1).returns(100);
      console.log(vault.use('1'), s.calls().length);
      s.verify();
      s.restore();
    }
    const s = spy(Vault);
    s.on('#open').returns('on the class');
    console.log(vault.use('1'));
    s.restore();
    console.log(vault.use('1'));`,
};
const EXPECTED = ['100 3', '101 3', '100 3', '100 1', 'on the class', '2'];

describe('heddle/testing under the transform, with a config that has no aspects', () => {
  it("stubs a private method, a module's function, a frozen class and an arrow field", async () => {
    expect(linesOf(await app(FILES).node([...REGISTER, 'test.js']))).toEqual(EXPECTED);
  });

  it('does so where tsx compiles everything to CommonJS', async () => {
    const { node } = app({ ...FILES, 'package.json': '{}', 'test.ts': FILES['test.js'] });
    expect(linesOf(await node([...TSX, ...REGISTER, 'test.ts']))).toEqual(EXPECTED);
  });
});
