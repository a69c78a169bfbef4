import type { CompilerOptions } from 'typescript';
import { describe, expect, it } from 'vitest';
import { app, linesOf, REGISTER, TSX } from './support.js';
import { bundle } from './bundlers.js';
import { typescript } from '../support/typescript.js';

const ts = typescript();

const SOURCES = {
  'src/audit.ts': `
    import { Aspect, Before, annotation, type JoinPoint } from 'heddle';
    export const Open = annotation('Open');
    @Aspect()
    export class Audit {
      @Before('* || #*') record(jp: JoinPoint) { this.print(jp.signature); }
      print(text: string) { console.log('>', text); }
    }
    @Aspect()
    export class Lock {
      @Before('open* && !@Open') refuse() { throw new Error('locked'); }
    }`,
  'foreign.ts': `
    /** Calls the method later, and twice. */
    export function repeated(...args: any[]): any {
      const wrap = (method: any) => async function (this: any) { await 0; method.call(this); return method.call(this); };
      return args.length === 3 ? { ...args[2], value: wrap(args[2].value) } : wrap(args[0]);
    }
    export function replaced(type: any, _?: unknown): any { return class extends type {}; }
    export function locked(type: any, _?: unknown) { Object.freeze(type.prototype); }
    export const routes: any[] = [];
    export function route(...args: any[]) { routes.push(args.length === 3 ? args[2].value : args[0]); }`,
  'src/main.ts': `
    import { Advise, Weave } from 'heddle';
    import { Audit, Open } from './audit.js';
    import { locked, repeated, replaced, route, routes } from '../foreign.js';

    @Weave(Audit)
    class Woven {
      constructor(private readonly callback: () => void) {}
      method(): void;
      method(text?: string) { this.#hidden(); this.callback(); }
      #hidden() {}
      @Advise(Audit) direct() {}
      @Open() open() {}
      @repeated async wrapped() {}
      arrow = () => {};
    }
    const woven = new Woven(() => {});
    woven.method(); woven.direct(); woven.open(); woven.arrow();

    @Weave({ aspects: [Audit], deep: true })
    class Deep { inherited() {} }
    class Sub extends Deep { arrow = () => {}; own() {} }
    const sub = new Sub();
    sub.inherited(); sub.own(); sub.arrow();

    @replaced
    class Replaced { static early = Replaced.build(); static build() { return 1; } static late = () => {}; method() {} }
    new Replaced().method(); Replaced.late();

    @locked
    class Locked { #hidden() {} method() { this.#hidden(); } }
    new Locked().method();

    class Routed { @route handle() {} }
    routes[0]();

    function overloaded(a: string): void;
    function overloaded<T>(this: void, a: T) {}
    declare function absent(): void;
    overloaded('');
    void woven.wrapped().then(() => console.log('done'));`,
};

const EXPECTED = [
  ...['Woven.method', 'Woven.#hidden', 'Woven.direct', 'Woven.open', 'Woven.arrow'],
  ...['Sub.inherited', 'Sub.own', 'Sub.arrow'],
  ...['Replaced.build', 'Replaced.method', 'Replaced.late'],
  ...['Locked.method', 'Locked.#hidden', 'Routed.handle', 'Woven.wrapped'],
]
  .map((signature) => `> ${signature}`)
  .concat('done');

const configFor = (extension: string) =>
  `{ aspects: [{ use: './src/audit.${extension}#Audit' }, { use: './src/audit.${extension}#Lock' }], weave: { include: [src] } }`;

function compiled(sources: Record<string, string>, options: CompilerOptions) {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext, ...options };
  const outputs = Object.entries(sources).map(([name, source]) => [
    name.replace(/\.ts$/, '.js'),
    ts.transpileModule(source, { compilerOptions }).outputText,
  ]);
  return { ...Object.fromEntries(outputs), 'heddle.config.yaml': configFor('js') };
}

const uncompiled = (sources: Record<string, string>, experimentalDecorators: boolean, target = 'ES2022') => ({
  ...sources,
  'heddle.config.yaml': configFor('ts'),
  'tsconfig.json': JSON.stringify({ compilerOptions: { target, experimentalDecorators } }),
});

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

  it.each([
    ['esbuild', 'ES2022'],
    ['rollup', 'ES2022'],
    ['rollup', 'ES2020'],
  ] as const)('in a minified bundle from %s, for %s', async (bundler, target) => {
    const project = app(uncompiled(SOURCES, experimentalDecorators, target));
    linesOf(await bundle(project, bundler, 'src/main.ts'));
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
