/** A program with decorators of every kind, and what it must print however it is compiled. */

export const SOURCES = {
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

export const EXPECTED = [
  ...['Woven.method', 'Woven.#hidden', 'Woven.direct', 'Woven.open', 'Woven.arrow'],
  ...['Sub.inherited', 'Sub.own', 'Sub.arrow'],
  ...['Replaced.build', 'Replaced.method', 'Replaced.late'],
  ...['Locked.method', 'Locked.#hidden', 'Routed.handle', 'Woven.wrapped'],
]
  .map((signature) => `> ${signature}`)
  .concat('done');

export const configFor = (extension: string) =>
  `{ aspects: [{ use: './src/audit.${extension}#Audit' }, { use: './src/audit.${extension}#Lock' }], weave: { include: [src] } }`;

export const uncompiled = (sources: Record<string, string>, experimentalDecorators: boolean, target = 'ES2022') => ({
  ...sources,
  'heddle.config.yaml': configFor('ts'),
  'tsconfig.json': JSON.stringify({ compilerOptions: { target, experimentalDecorators } }),
});
