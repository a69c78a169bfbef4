import { describe, expect, it } from 'vitest';
import { tool } from '../support/project.js';
import { app, configFiles, EVERYTHING, linesOf, REGISTER, TSX } from './support.js';
import { typescript } from '../support/typescript.js';

const ts = typescript();

const SOURCE = `interface Shape {
  size: number;
}
export default function <T>(value: T): T { return value; }
export const area = (<T extends Shape>(shape: T): number => new Meter().measure(shape)) satisfies Function;
abstract class Gauge { abstract absent(): void; declare hint: string; }
class Meter extends Gauge {
  absent(): void {}
  measure(shape: Shape): number { return this.#fail(shape); }
  #fail({ size }: Shape): never { throw new Error(String(size)); }
}
try { area({ size: 1 }); } catch (error) { console.log(/main\\.ts:\\d+:\\d+/.exec((error as Error).stack!)?.[0]); }`;

const EXPECTED = ['> area', '> Meter.measure', '> Meter.#fail', 'main.ts:10:41'];

describe('TypeScript is woven, and its stack traces point into the source', () => {
  const files = { ...configFiles(EVERYTHING), 'src/main.ts': SOURCE };

  it.each([
    ['after tsx', 'module', [...TSX, ...REGISTER]],
    ['after tsx', 'commonjs', [...TSX, ...REGISTER]],
    ['before tsx', 'commonjs', [...REGISTER, ...TSX]],
    ["under tsx's command", 'module', [tool('tsx/dist/cli.mjs'), ...REGISTER]],
  ])('%s, as %s', async (_, type, args) => {
    const { node } = app({ ...files, 'package.json': JSON.stringify({ type }) });
    expect(linesOf(await node([...args, 'src/main.ts']))).toEqual(EXPECTED);
  });

  it('before tsx, as module', async () => {
    const lines = linesOf(await app(files).node([...REGISTER, ...TSX, 'src/main.ts']));
    expect(lines).toEqual([...EXPECTED.slice(0, -1), expect.stringMatching(/^main\.ts:10:/)]);
  });

  it("through tsc's source map", async () => {
    const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, sourceMap: true };
    const { outputText, sourceMapText } = ts.transpileModule(SOURCE, { fileName: 'main.ts', compilerOptions });
    const built = { 'package.json': '{}', 'src/main.js': outputText, 'src/main.js.map': sourceMapText! };
    const { node } = app({ ...files, ...built });
    expect(linesOf(await node(['--enable-source-maps', ...REGISTER, 'src/main.js']))).toEqual(EXPECTED);
  });
});
