import type { CompilerOptions } from 'typescript';
import { describe, expect, it } from 'vitest';
import { typescript } from '../support/typescript.js';
import { bundle } from './bundlers.js';
import { configFor, EXPECTED, SOURCES, uncompiled } from './decorated-program.js';
import { app, linesOf, REGISTER, TSX } from './support.js';

const ts = typescript();

function compiled(sources: Record<string, string>, options: CompilerOptions) {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext, ...options };
  const outputs = Object.entries(sources).map(([name, source]) => [
    name.replace(/\.ts$/, '.js'),
    ts.transpileModule(source, { compilerOptions }).outputText,
  ]);
  return { ...Object.fromEntries(outputs), 'heddle.config.yaml': configFor('js') };
}

describe.each([
  ['legacy', true],
  ['standard', false],
])('under %s decorators, each advice runs once', (_, experimentalDecorators) => {
  it.each(['ES2022', 'ES2020'] as const)('in what tsc made for %s', async (target) => {
    const { node } = app(compiled(SOURCES, { experimentalDecorators, target: ts.ScriptTarget[target] }));
    expect(linesOf(await node([...REGISTER, 'src/main.js']))).toEqual(EXPECTED);
  });

  it.each(['module', 'commonjs'])('with tsx, as %s', async (type) => {
    const { node } = app({ ...uncompiled(SOURCES, experimentalDecorators), 'package.json': JSON.stringify({ type }) });
    expect(linesOf(await node([...TSX, ...REGISTER, 'src/main.ts']))).toEqual(EXPECTED);
  });

  it('in a minified bundle from esbuild, for ES2022', async () => {
    const project = app(uncompiled(SOURCES, experimentalDecorators));
    linesOf(await bundle(project, 'esbuild', 'src/main.ts'));
    expect(linesOf(await project.node(['dist/main.js']))).toEqual(EXPECTED);
  });
});

describe('advice that is put directly on a private method, and comes by config too, runs once', () => {
  const sources = {
    'src/audit.ts': SOURCES['src/audit.ts'],
    'src/main.ts': `
      import { Advise } from 'heddle';
      import { Audit } from './audit.js';
      class Vault { @Advise(Audit) #open() {} constructor() { this.#open(); } }
      new Vault();`,
  };

  it('in what tsc made', async () => {
    expect(linesOf(await app(compiled(sources, {})).node([...REGISTER, 'src/main.js']))).toEqual(['> Vault.#open']);
  });

  it('with tsx', async () => {
    const { node } = app(uncompiled(sources, false));
    expect(linesOf(await node([...TSX, ...REGISTER, 'src/main.ts']))).toEqual(['> Vault.#open']);
  });

  it('in a bundle', async () => {
    const project = app(uncompiled(sources, false));
    linesOf(await bundle(project, 'esbuild', 'src/main.ts'));
    expect(linesOf(await project.node(['dist/main.js']))).toEqual(['> Vault.#open']);
  });
});

describe('asynchronous advice on a method that only its decorator metadata shows to return a promise', () => {
  const sourcesFor = (body: string) => ({
    'src/audit.ts': `import { before } from 'heddle'; export const Audit = before('load', async () => console.log('checked')), Lock = before('open', () => {});`,
    'src/main.ts': `const marked = (...args: any[]) => {}; class Store { ${body} } new Store().load();`,
  });
  const run = (body: string) =>
    app(compiled(sourcesFor(body), { experimentalDecorators: true, emitDecoratorMetadata: true })).node([
      ...REGISTER,
      'src/main.js',
    ]);

  it('waits for the decorators', async () => {
    expect(linesOf(await run('@marked load(): Promise<void> { return Promise.resolve(); }'))).toEqual(['checked']);
  });

  it('lets no call through until then', async () => {
    const { stdout, stderr } = await run(
      `static early = new this().load(); @marked load(): any { console.log('ran'); }`,
    );
    expect(stdout).toBe('');
    expect(stderr).toContain('ERR_ASYNC_ADVICE');
  });
});
