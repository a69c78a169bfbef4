// Small programs of the kinds that skip advice or run it twice. Each lists every route by which it calls a member.

import fc from 'fast-check';

export type Convention = 'legacy' | 'standard';

const oneOf = <const T extends readonly string[]>(...choices: T) => fc.constantFrom<T[number]>(...choices);

const members = fc.record({
  kind: oneOf('method', 'async', 'arrow', 'assigned', 'wrappedField', 'static', 'mixedIn', 'accessor', 'wrapped'),
  place: oneOf('base', 'base', 'sub', 'both', 'abstract'),
  use: oneOf('none', 'none', 'bind', 'wrap', 'handOut', 'handOutArrow', 'call', 'reassign'),
  isUsedBySub: fc.boolean(),
  patch: oneOf('none', 'none', 'none', 'wrap', 'restore'),
  isSelected: fc.constantFrom(true, true, true, false),
});

export const programs = fc.record({
  way: oneOf('function', 'decorator', 'deep', 'deepBoth', 'weaver', 'lateWeaver', 'container', 'request', 'transform'),
  middle: oneOf('none', 'abstract', 'mixin'),
  autoBind: fc.constantFrom(false, false, false, true),
  members: fc.array(members, { minLength: 1, maxLength: 3 }),
});

type Value<T> = T extends fc.Arbitrary<infer V> ? V : never;
export type Program = Value<typeof programs>;
type Member = Value<typeof members>;

export const nameOf = ({ isSelected }: Member, index: number) => `${isSelected ? 'do' : 'other'}${index}`;

/** What the programs import: decorators and helpers as libraries write them, and the counters. */
export const library = (convention: Convention) => `
export const counts = { advice: 0, body: 0 };
export const body = () => void counts.body++;
export const wrapField = (fn) => function (...args) { return fn.apply(this, args); };
export const mixin = (Base) => class extends Base { mixedHelper() {} };
export function autoBind(self) {
  for (let at = Object.getPrototypeOf(self); at !== Object.prototype; at = Object.getPrototypeOf(at))
    for (const key of Object.getOwnPropertyNames(at))
      if (key !== 'constructor' && typeof Object.getOwnPropertyDescriptor(at, key).value === 'function')
        self[key] = self[key].bind(self);
}
export function patch(object, key) {
  const [own, original] = [Object.getOwnPropertyDescriptor(object, key), object[key]];
  object[key] = function (...args) { return original.apply(this, args); };
  return () => (own ? Object.defineProperty(object, key, own) : delete object[key]);
}
${
  convention === 'legacy'
    ? `export const wrapped = (_, __, descriptor) => ({ ...descriptor, value: wrapField(descriptor.value) });
       export const bound = (prototype, key, { value }) => ({
         configurable: true,
         get() {
           if (this === prototype || Object.hasOwn(this, key)) return value;
           let fn = value.bind(this);
           Object.defineProperty(this, key, { configurable: true, get: () => fn, set: (next) => void (fn = next) });
           return fn;
         },
         set(next) { value = next; },
       });`
    : `export const wrapped = (method) => wrapField(method);
       export const bound = (_, { name, addInitializer }) => addInitializer(function () { this[name] = this[name].bind(this); });`
}`;

const isField = ({ kind }: Member) => ['arrow', 'assigned', 'wrappedField'].includes(kind);

/** Leaves out what TypeScript would not compile. */
function settle(member: Member, { way }: Program): Member {
  const { kind, place } = member;
  // That would be a gap of the base class, of which the program makes no object.
  if (kind === 'mixedIn' && (way === 'decorator' || way === 'weaver')) return { ...member, place: 'sub' };
  if (kind === 'static') return { ...member, place: place === 'abstract' ? 'sub' : place, use: 'none', patch: 'none' };
  if (kind === 'mixedIn' && place === 'abstract') return { ...member, place: 'base' };
  return isField(member) || kind === 'accessor' ? { ...member, patch: 'none' } : member;
}

function declaration({ kind }: Member, name: string): string {
  return {
    method: `${name}() { body(); }`,
    async: `async ${name}() { body(); }`,
    arrow: `${name} = () => body();`,
    assigned: '',
    wrappedField: `${name} = wrapField(() => body());`,
    static: `static ${name}() { body(); }`,
    mixedIn: '',
    accessor: `@bound ${name}() { body(); }`,
    wrapped: `@wrapped ${name}() { body(); }`,
  }[kind];
}

function use(member: Member, name: string): string {
  return {
    none: '',
    bind: `this.${name} = this.${name}.bind(this);`,
    wrap: `this.${name} = wrapField(this.${name});`,
    handOut: `routes.push(['${name}', this.${name}.bind(this)]);`,
    handOutArrow: `routes.push(['${name}', () => this.${name}()]);`,
    call: `start(); this.${name}(); finish('${name}');`,
    reassign: '',
  }[member.use];
}

/** A module whose `run` makes objects, and gives each call's member, advice count and body count. */
export function sourceOf(program: Program, id: number): string {
  const { way, middle } = program;
  const all = program.members.map((member, index) => ({
    member: settle(member, program),
    name: nameOf(member, index),
  }));
  const [Base, Sub] = [`Base${id}`, `Sub${id}`];
  const inClass = (side: 'base' | 'sub') =>
    all.filter(({ member: { place } }) => place === 'both' || (place === 'base') === (side === 'base'));
  const lines = (list: typeof all, line: (member: Member, name: string) => string | false) =>
    list.map(({ member, name }) => line(member, name) || '').join('\n');
  const bodyOf = (side: 'base' | 'sub') => {
    const own = inClass(side);
    const used = all.filter(({ member }) => (side === 'base') === (member.place === 'base' && !member.isUsedBySub));
    return `
      ${lines(own, declaration)}
      ${side === 'base' ? lines(all, ({ place }, name) => place === 'abstract' && `abstract ${name}(): void;`) : ''}
      ${lines(used, (member, name) => member.use === 'reassign' && `replace_${name}() { this.${name} = () => body(); }`)}
      constructor() {
        ${side === 'sub' ? 'super();' : ''}
        ${lines(own, ({ kind }, name) => kind === 'assigned' && `this.${name} = () => body();`)}
        ${side === 'sub' && program.autoBind ? 'autoBind(this);' : ''}
        ${lines(used, use)}
      }`;
  };
  const mixedIn = (side: 'base' | 'sub', type: string) =>
    lines(
      inClass(side),
      ({ kind }, name) => kind === 'mixedIn' && `Object.assign(${type}.prototype, { ${name}() { body(); } });`,
    );
  const isContainer = way === 'container' || way === 'request';
  const decorator = {
    decorator: ['@Weave(guard)', '@Weave()'],
    deep: ['@Weave({ aspects: [guard], deep: true })', ''],
    deepBoth: ['@Weave({ aspects: [guard], deep: true })', '@Weave({ deep: true })'],
    weaver: ['@Weave({ weaver })', '@Weave({ weaver })'],
    lateWeaver: ['@Weave({ weaver })', '@Weave({ weaver })'],
  }[way as string] ?? ['', ''];
  return `
    import { Aspect, Before, before, Weave, weave, Weaver, weaver as defaultWeaver } from 'heddle';
    import { weaveContainer } from 'heddle/tsyringe';
    import { container, Lifecycle } from 'tsyringe';
    import { autoBind, body, bound, counts, mixin, patch, wrapField, wrapped } from './library.js';
    const [routes, calls] = [[], []];
    const start = () => void (counts.advice = counts.body = 0);
    const finish = (name) => void calls.push([name, counts.advice, counts.body]);
    const measure = (name, call) => (start(), call(), finish(name));
    const guard = before('do* && within(${Base}+)', () => void counts.advice++, { name: 'guard${id}' });
    @Aspect() class ${way === 'request' ? `guard${id}` : 'Unused'} { @Before('do*') check() { counts.advice++; } }
    const weaver = new Weaver();
    ${way === 'weaver' ? 'weaver.use(guard);' : way === 'transform' ? 'defaultWeaver.use(guard);' : ''}
    ${decorator[0]}
    abstract class ${Base} { doPlain() {} ${bodyOf('base')} }
    ${mixedIn('base', Base)}
    ${middle === 'abstract' ? `abstract class Middle${id} extends ${Base} {}` : ''}
    ${decorator[1]}
    export class ${Sub} extends ${{ none: Base, abstract: `Middle${id}`, mixin: `mixin(${Base})` }[middle]} { ${bodyOf('sub')} }
    ${mixedIn('sub', Sub)}
    ${way === 'function' ? `weave(${Sub}, guard);` : ''}
    ${way === 'lateWeaver' ? 'weaver.use(guard);' : ''}
    ${isContainer ? `export const app${id} = container.createChildContainer(); app${id}.register(${Sub}, { useClass: ${Sub} });` : ''}
    ${way === 'container' ? `weaveContainer(app${id}, guard);` : ''}
    ${way === 'request' ? `app${id}.register(guard${id}, guard${id}, { lifecycle: Lifecycle.ContainerScoped }); weaveContainer(app${id}, guard${id});` : ''}
    const make = () => ${isContainer ? `app${id}${way === 'request' ? '.createChildContainer()' : ''}.resolve(${Sub})` : `new ${Sub}()`};
    export function run() {
      ${lines(all, ({ kind }, name) => kind === 'static' && `measure('${name}', () => ${Sub}.${name}());`)}
      const first = make();
      ${lines(all, (member, name) => member.patch !== 'none' && `patch(${Sub}.prototype, '${name}')${member.patch === 'restore' ? '()' : ''};`)}
      for (const object of [first, make()]) {
        ${lines(all, ({ kind }, name) => `measure('${name}', () => ${kind === 'static' ? Sub : 'object'}.${name}());`.repeat(2))}
        for (const [name, route] of routes.splice(0)) measure(name, route);
        ${lines(all, (member, name) => member.use === 'reassign' && `object.replace_${name}(); measure('${name}', () => object.${name}());`)}
      }
      return calls;
    }`;
}
