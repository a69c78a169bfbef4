import { describe, expect, it } from 'vitest';
import { app, configFiles, EVERYTHING, linesOf, REGISTER } from './support.js';

interface Case {
  files: Record<string, string>;
  /** What pass-through advice on everything must have seen. */
  advised: string;
}

const CASES: Record<string, Case> = {
  'hoisting, live bindings and default exports': {
    files: {
      'src/main.js': `
        import anonymous, { count, bump, swap, replaced, renamed } from './lib.js';
        import arrow from './arrow.js';
        import Nameless from './nameless.js';
        console.log(early(2), count, bump(), count, replaced(), swap(), replaced(), renamed.name);
        console.log(anonymous.name, await anonymous(1).next(), arrow.name, arrow(), Nameless.name, new Nameless().m());
        function early(n) { return n < 1 ? 0 : n + early(n - 1); }`,
      'src/lib.js': `
        export let count = 0;
        export function bump() { return ++count; }
        export function replaced() { return 'old'; }
        export const swap = () => void (replaced = () => 'new');
        function inner() {}
        export { inner as renamed };
        export default async /* ( */ function*(x) { yield x; }`,
      'src/arrow.js': `export default()=>'arrow'`,
      'src/nameless.js': `export default class { m() { return this.#p(); } #p() { return 1; } }`,
    },
    advised: 'bump default default.#p default.m early replaced swap',
  },

  'a circular import that calls into a module which has not begun to run': {
    files: {
      'src/main.js': `
        import { fromB } from './b.js';
        export function a() { return new (make())().hello(); }
        function make() { return class Made { hello() { return this.#word(); } #word() { return 'hello'; } }; }
        console.log(fromB, a());`,
      'src/b.js': `import { a } from './main.js'; export const fromB = a();`,
    },
    advised: 'Made.#word Made.hello a make',
  },

  'names, lengths, forms, properties and the text of functions': {
    files: {
      'src/main.js': `
        function plain(a, { b }, c = 1, ...rest) { return arguments.length; }
        async function later(a) {}
        function* steps() { yield 1; }
        const arrow = async (a, b) => a, named = function self(n) { self.calls = (self.calls ?? 0) + 1; return n ? self(n - 1) : self === named; };
        let defaults = 0;
        const once = (a = ++defaults) => a
        ;[plain, later, steps, arrow, named].forEach((fn) => console.log(fn.name, fn.length, fn.constructor.name, Object.keys(fn)));
        const noSemicolon = () => {}
        [1].forEach((n) => console.log(n))
        console.log(plain(1, {}, 3, 4, 5), steps() instanceof steps, named(2), named.calls, once(), defaults, 'prototype' in arrow);
        console.log(String(arrow), (0, eval)('(' + plain + ')')(1, {}));
        try { new arrow(); } catch (error) { console.log(error.name); }`,
    },
    advised: 'named once plain steps',
  },

  'methods that are added in a loop, by a helper, through a variable or from another file': {
    files: {
      'src/main.js': `
        import { Client } from './client.js';
        Object.assign(Client.prototype, { patch() { return 'patch'; } }).head = 1;
        Client.prototype.trace ??= function () { return 'trace'; };
        Client.create = () => new Client();
        function mixIn(type, methods) { for (const key in methods) type.prototype[key] = methods[key]; }
        mixIn(Client, { close() { return 'close'; } });
        const client = Client.create(), { get } = client;
        console.log(get(), client.post(), client.patch(), client.trace(), client.close(), client.head, Client.one());
        for (const name of ['next']) Parser.prototype[name] = () => {};
        new Parser().next();
        function Parser() {}
        var Token = function () {}
        const Scope = function () {};
        function Lexer() {}
        const lexer = {};
        Lexer.prototype = lexer;
        lexer.lex = function () {};
        new Lexer().lex();
        var tokens = Token.prototype;
        tokens.text = function () { return 'text'; };
        Object.assign(Scope.prototype, { enter() { return 'enter'; } });
        console.log(new Token().text(), new Scope().enter(), Object.keys(Client.prototype));`,
      'src/client.js': `
        export class Client {}
        ['get', 'post'].forEach((verb) => { Client.prototype[verb] = function () { return verb; }; });
        for (const name of ['one']) Client[name] = () => name;`,
    },
    advised:
      'Client.close Client.create Client.get Client.one Client.patch Client.post Client.trace Lexer.lex Parser.next Scope.enter Token.text mixIn',
  },

  'methods that are defined read-only': {
    files: {
      'src/main.js': `
        class Style { old() {} }
        ((Type) => Object.defineProperty(Type, 'early', { value() {} }))(Sheet);
        function Sheet() {}
        Sheet.prototype.rule = function () {};
        Sheet.early();
        Object.defineProperty(Style.prototype, 'constructor', { value: Style });
        console.log(Style.prototype.constructor === Style);
        const es5 = { defineProperty: Object.defineProperty }, other = { assign() { return this === other; } };
        console.log(es5.defineProperty(Style, 'parse', { value: () => 'parse' }) === Style, other.assign(Style));
        Object.defineProperties(Style.prototype, { read: { value() { return 'read'; } }, old: { value: () => 'new' }, size: { value: 1 } });
        console.log(Style.parse(), new Style().read(), new Style().old(), Object.getOwnPropertyDescriptors(Style.prototype));
        try { Style.prototype['re' + 'ad'] = () => {}; } catch ({ name }) { console.log(name); }
        try { Object.defineProperty(Style, 'parse', { value() {} }); } catch ({ name }) { console.log(name); }`,
    },
    advised: 'Sheet.early Style.old Style.parse Style.read',
  },

  'the order of microtasks': {
    files: {
      'src/main.js': `
        async function first() { return 1; }
        class A { async #second() { return 2; } get second() { return this.#second(); } }
        const order = [];
        await Promise.all([first(), new A().second, Promise.resolve(3)].map((promise) => promise.then((n) => order.push(n))));
        console.log(order);`,
    },
    advised: 'A.#second first',
  },

  'super, this and brands in private methods': {
    files: {
      'src/main.js': `
        class Base { greet() { return 'base'; } static make() { return 'made'; } }
        class Vault extends Base {
          #n = 2
          #arrow = (x) => x * this.#n;
          *#steps() { yield super.greet(); }
          static async #build(a, b) { return super.make(); }
          #double(x) { return [this, x * 2]; }
          #alias = this.#double;
          async show() {
            console.log([...this.#steps()], await Vault.#build(), [1].map(this.#double), [3].map(this.#arrow));
            console.log(this.#double.name, this.#double.length, this.#arrow.name, this.#alias === this.#double, #double in this, #double in {});
          }
        }
        const vault = new Vault();
        await vault.show();
        console.log([Vault.prototype, Vault, vault].flatMap(Reflect.ownKeys).filter((key) => !(key in Base || key in Base.prototype)));
        await Vault.prototype.show.call({}).catch((error) => console.log(error.name));`,
    },
    advised: 'Base.greet Base.make Vault.#arrow Vault.#build Vault.#double Vault.#steps Vault.show',
  },

  'classes that are evaluated many times, or in odd places': {
    files: {
      'src/main.js': `
        const mixin = (Base, word) => class extends Base { #say() { return word; } say() { return this.#say() + (super.say?.() ?? ''); } };
        class Both extends mixin(mixin(Object, 'a'), 'b') { static Inner = class { m() { return 1; } }; }
        const made = [];
        for (let i = 0; i < 2; i++) made.push(new class Looped { #i() { return i; } get i() { return this.#i(); } });
        switch (1) { case 1: class Cased { m() { return 2; } } console.log(new Cased().m()); }
        function withDefault(Type = class {}) { return Type.name; }
        console.log(new Both().say(), Both.Inner.name, new Both.Inner().m(), made.map(({ i }) => i), withDefault(), mixin(Object).name);`,
    },
    advised: '#say Both.say Cased.m Inner.m Looped.#i mixin say withDefault',
  },

  'fields, constructors and frozen things': {
    files: {
      'src/main.js': `
        class Base { constructor(early) { this.fromBase = () => 'base'; if (early) return; else this.late = 1 } }
        class Widget extends Base {
          click = () => this.label
          taken = [this.click]
          label = 'widget'
          static create = () => new this(true);
          static first = Widget.create();
          constructor(early) { super(early); Object.freeze(this); }
        }
        class Other extends Base { constructor() { return { other: true }; } }
        Object.freeze(Widget.prototype);
        const widget = new Widget();
        console.log(widget.taken[0](), widget.fromBase(), widget.click.name, JSON.stringify([widget, Widget.first]), new Other());`,
    },
    advised: 'Widget.click Widget.create Widget.fromBase',
  },

  'sloppy CommonJS, with a shebang and constructor functions': {
    files: {
      'src/main.js': `import './main.cjs';`,
      'src/main.cjs': `#!/usr/bin/env node
        var lib = require('./lib.cjs'), strict = require('./strict.cjs'), Symbol, globalThis;
        function sloppy(a) { arguments[0] = 'changed'; return [a, typeof this]; }
        function careful() { 'use strict'; return this; }
        function twice() { return 1; }
        function twice() { return 2; }
        function package(static) { return static; }
        function Point(x) { if (!(this instanceof Point)) return new Point(x); this.x = x; this.direct = new.target === Point; }
        Point.prototype.show = function () { return this.x; };
        Point.origin = function () { return Point(0); };
        class Spot extends Point {}
        console.log(sloppy.call(1, 'a'), careful(), careful.call(1), twice(), package(3), Point.origin().show(), new Point(1), new Spot(2));
        console.log(lib.method.name, lib.method(), lib.arrow(), lib.extra.name, lib.extra(), strict.name, strict(), this === exports);
        return;`,
      'src/lib.cjs': `module.exports = { method() { return this.n; }, arrow: () => this === module.exports, n: 4 }
        module.exports.extra = function () { return 5; }`,
      'src/strict.cjs': `'use strict'
        module.exports = function check() { try { undeclared = 1; } catch (error) { return error.name; } }`,
    },
    advised: 'Point Point.origin Point.show arrow careful check extra method package sloppy twice',
  },

  'constructor functions with any prototype': {
    files: {
      'src/main.js': `
        function Desk() { return Object.setPrototypeOf(() => {}, this); }
        Desk.prototype = function () {};
        Desk.prototype.ping = function () { return 'pong'; };
        function Literal() {}
        Literal.prototype = { work() { return 1; } };
        function Bare() { this.run = () => 2; }
        Bare.prototype = null;
        Bare.make = () => new Bare();
        function Rooted() { this.n = 3; }
        Rooted.prototype = Object.prototype;
        function Callable() {}
        Callable.prototype = Function.prototype;
        function Counted() {}
        Counted.prototype = 4;
        function Empty() {}
        Empty.prototype = Object.create(null);
        Empty.prototype.size = function () { return 0; };
        console.log(new Desk().ping(), new Literal().work(), Bare.make().run(), new Rooted(), typeof new Callable().bind);
        console.log(new Counted(), new Empty().size(), Object.keys(Object.prototype), Literal.prototype.constructor.name);`,
    },
    advised: 'Bare.make Desk.ping Empty.size Literal.work',
  },

  'functions that a constructor writes in a loop, in a method, through a helper or by Object.assign': {
    files: {
      'src/main.js': `
        import { EventEmitter } from 'node:events';
        const bus = new EventEmitter();
        class Looped { constructor() { ['read', 'write'].forEach((verb) => { this[verb] = () => verb; }); } }
        class Aliased { constructor() { const self = this; [1].forEach(function () { self.one = () => 1; }); } }
        class Assigned { constructor() { Object.assign(this, { two: () => 2 }); bus.on('tick', this.two); } }
        class Base { constructor() { this.init(); } }
        class Inited extends Base { init() { this.three = () => 3; bus.on('tick', this.three); } }
        class Field { #ready = this.#prepare(); #prepare() { Object.defineProperty(this, 'four', { value: () => 4, writable: true }); } }
        function Old() { this.five = function () { return 5; }; bus.on('tick', this.five); }
        Old.prototype.borrowed = Inited.prototype.init;
        const [assigned, inited, old] = [new Assigned(), new Inited(), new Old()];
        bus.emit('tick');
        for (const listener of [assigned.two, inited.three, old.five]) bus.off('tick', listener);
        console.log(new Looped().write(), new Aliased().one(), new Field().four(), bus.listenerCount('tick'));
        class Lazy { get six() { return this.made ??= () => 6; } constructor() { bus.on('tick', (this.seven = this.alias = () => 7)); } }
        const lazy = new Lazy();
        console.log(lazy.six === lazy.six, lazy.six(), bus.emit('tick'), bus.off('tick', lazy.seven).listenerCount('tick'));
        class Maybe { constructor(has) { const self = this; self.eight = has ? () => 8 : 0; Object.defineProperty(self, 'loud', { get: () => console.log('read') }); } }
        console.log(new Maybe(false).eight, new Maybe(false).eight, new Maybe(true).eight());
        function Older() { var self = this; [1].forEach(function () { self.nine = function () {}; bus.on('old', self.nine); }); this.init(); }
        Older.prototype = { init: function () { this.ten = function () {}; bus.on('old', this.ten); } };
        const older = new Older();
        console.log(bus.emit('old'), bus.off('old', older.nine).off('old', older.ten).listenerCount('old'));
        const plain = {};
        Inited.prototype.init.call(plain);
        console.log(plain.three());`,
    },
    advised:
      'Aliased.one Assigned.two Field.#prepare Field.four Inited.init Inited.three Lazy.made Lazy.seven Looped.write Maybe.eight Old.five Older.init Older.nine Older.ten',
  },

  'functions that an object only holds, frozen or not': {
    files: {
      'src/main.js': `
        const [job, fallback] = [() => 1, () => 2];
        class Box { onError = fallback; constructor(value) { this.value = value; this.own = () => 3; } }
        function Old(value) { this.value = value; this.init(); }
        Old.prototype.init = function () { this.own = function () { return 4; }; };
        const deepFreeze = Object.freeze;
        for (const box of [new Box(job), Object.freeze(new Box(job)), deepFreeze(new Box(job)), new Old(job)]) {
          console.log(box.value === job, box.onError === fallback, box.value(), box.own());
        }`,
    },
    advised: 'Box.own Old.init Old.own',
  },

  'the text of every kind of function': {
    files: {
      'src/main.js': `
        import anonymous from './lib.js';
        function recursive(n) { return n > 1 ? recursive(n - 1) : Object.freeze([n])[0]; }
        const named = function self(n) { return n && self(n - 1); };
        const endsInClass = () => class { m() {} }
        function Point(x) { this.x = x; if (!x) return; this.show = () => x }
        Point.prototype.move = function () { return Object.seal(this) };
        class Vault extends Point {
          static all = new Set();
          open = () => Object.freeze({ a: /x/ });
          #key = (n) => n / 2;
          static async #make() { return '*/ 100%'; }
          #turn() { return class Inner {}; }
          parts() { this.late = () => 1; return [this.#key, this.#turn, Vault.#make, this.open, this.late]; }
        }
        const nested = [() => { class Box { n = 1 } return new Box(); }, { method() { return Object.freeze(this); } }.method];
        for (const fn of [anonymous, recursive, named, endsInClass, Point, Point.prototype.move, Vault, Vault.prototype.parts,
          ...new Vault(1).parts(), ...nested, Function.prototype.toString]) {
          console.log(String(fn), Function.prototype.toString.call(fn), Object.hasOwn(fn, 'toString'));
        }
        try { Function.prototype.toString.call({}); } catch (error) { console.log(error.name); }`,
      'src/lib.js': `export default async function*(x) { yield x; }`,
    },
    advised: 'Vault.parts',
  },

  'names and paths that look like code': {
    files: {
      'src/main.js': `import './a"b$\`{c}.js';`,
      'src/a"b$`{c}.js': `
        const $h$0 = 1, $h$module = 2;
        class Odd { '"); throw 1; ("\\u2028'() { return $h$0 + $h$module; } ['__proto__']() { return 'é😀'; } }
        function café() { return Object.getOwnPropertyNames(Odd.prototype).length; }
        console.log(café(), new Odd().__proto__());`,
    },
    advised: 'Odd.__proto__ café',
  },
};

describe('transformed code means what it meant', () => {
  it.each(Object.entries(CASES))('%s', async (_, { files, advised }) => {
    const { node, write } = app({ ...files, ...configFiles(undefined) });
    const expected = linesOf(await node(['src/main.js']));
    expect(linesOf(await node([...REGISTER, 'src/main.js']))).toEqual(expected);

    write('heddle.config.json', configFiles(EVERYTHING, { use: 'pass' })['heddle.config.json']);
    const { stdout, stderr } = await node([...REGISTER, 'src/main.js']);
    expect(stderr.trim()).toBe(advised);
    expect(stdout.trimEnd().split('\n')).toEqual(expected);
  });

  it('advises a method once when a function replaces it, wraps it and puts it back', async () => {
    const { node } = app({
      ...configFiles('Door.open'),
      'src/main.js': `class Door { open() {} }
        const set = (method) => { Door.prototype.open = method; console.log(method.name); new Door().open(); };
        const { open } = Door.prototype;
        set(function wrapped() { return open.call(this); });
        set(function replaced() {});
        set(open);`,
    });
    expect(linesOf(await node([...REGISTER, 'src/main.js']))).toEqual(
      ['wrapped', 'replaced', 'open'].flatMap((name) => [name, '> Door.open']),
    );
  });

  it('keeps the names and the lines in a stack trace, and with source maps the columns too', async () => {
    const source = `export function outer() { return new Vault().run(); }
      class Vault {
        run() { this.#open(); }
        #open() { fail(); }
      }
      const fail = () => { throw new Error('here'); };
      Error.stackTraceLimit = 50;
      try { outer(); } catch ({ stack }) { console.log(stack); }`;
    const { node } = app({ 'src/main.js': source, ...configFiles(EVERYTHING, { use: 'pass' }) });
    const frames = async (...args: string[]) =>
      [...(await node([...args, 'src/main.js'])).stdout.matchAll(/at (?:\S+\.)?(\S+) .*main\.js:(\d+):(\d+)/g)].map(
        ([, name, line, column]) => ({ name, line, column }),
      );
    const plain = await frames();
    expect(plain.map(({ name }) => name)).toEqual(['fail', '#open', 'run', 'outer']);
    const woven = await frames(...REGISTER);
    expect(woven[0]).toMatchObject({ name: 'fail', line: '6' });
    for (const { name, line } of plain) expect(woven).toContainEqual(expect.objectContaining({ name, line }));
    const mapped = await frames('--enable-source-maps', ...REGISTER);
    for (const { line, column } of plain) expect(mapped).toContainEqual(expect.objectContaining({ line, column }));
  });
});
