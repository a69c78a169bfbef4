import { EventEmitter } from 'node:events';
import { posix } from 'node:path';
import { Marked } from 'marked';
import { arg, restoreAll, spy } from 'heddle/testing';
import { afterEach, describe, expect, it } from 'vitest';
import { Service } from './support.js';

afterEach(restoreAll);

describe('what people test by interception', () => {
  it('stubs one method of a third-party object, and lets the others through', () => {
    const marked = new Marked();
    const s = spy(marked);
    s.on('parseInline').with('*a*').returns('stubbed');

    expect(marked.parseInline('*a*')).toBe('stubbed');
    expect(marked.parseInline('*b*')).toBe('<em>b</em>');
    expect(marked.parse('a\nb', { breaks: true })).toBe('<p>a<br>b</p>\n');
  });

  it('passes on the exact arguments: their number, their identity and this', () => {
    const seen: unknown[] = [];
    const client = {
      stubbed: () => 'real',
      other(..._args: unknown[]) {
        seen.push(this, [...arguments]);
      },
    };
    spy(client).on('stubbed').returns('fake');
    const payload = {};

    client.other(payload, undefined);
    client.other();
    expect(seen).toStrictEqual([client, [payload, undefined], client, []]);
    expect((seen[1] as unknown[])[0]).toBe(payload);
  });

  it("stubs a mixin's method that the class calls on this", () => {
    const Timestamped = <Base extends new (...args: any[]) => object>(base: Base) =>
      class extends base {
        now(): number {
          return Date.now();
        }
      };
    class Audit extends Timestamped(Object) {
      entry(text: string) {
        return `${this.now()} ${text}`;
      }
    }
    const [audit, other] = [new Audit(), new Audit()];
    spy(audit).on('now').returns(7);

    expect(audit.entry('saved')).toBe('7 saved');
    expect(other.entry('saved')).not.toBe('7 saved');
  });

  it('stubs a mixin that was copied onto the prototype, for the class alone', () => {
    const greeting = { name: () => 'world' };
    class Greeter {
      declare name: () => string;
      greet() {
        return `hello ${this.name()}`;
      }
    }
    Object.assign(Greeter.prototype, greeting);
    spy(Greeter).on('name').returns('test');

    expect([new Greeter().greet(), greeting.name()]).toEqual(['hello test', 'world']);
  });

  it('captures an argument, a callback too, and still runs the real method', () => {
    const emitter = new EventEmitter();
    const heard: string[] = [];
    const s = spy(emitter);
    s.on('on').with('data', arg.ofType(Function)).times(1);

    emitter.on('data', (text: string) => heard.push(text));
    const [, listener] = s.calls('on')[0]!.args;
    listener('captured');
    emitter.emit('data', 'emitted');

    expect(heard).toEqual(['captured', 'emitted']);
    s.verify();
  });

  it("mocks static methods, the platform's too", () => {
    const fake = new Service();
    spy(Service).on('create').returns(fake);
    spy(Date).on('now').returns(42);
    spy(Math).on('random').returns(0.5);

    expect(Service.create()).toBe(fake);
    expect([Date.now(), Math.random(), Math.max(1, 2)]).toEqual([42, 0.5, 2]);
  });

  it("stubs a function of one of Node's modules", () => {
    spy(posix).on('join').with('a', 'b').returns('fake');
    expect([posix.join('a', 'b'), posix.join('c', 'd')]).toEqual(['fake', 'c/d']);
  });

  describe('lets nothing leak into the next test', () => {
    const shared = new Service();

    it('where one test stubs and does not clean up', () => {
      spy(shared).strict().on('send').times(5).returns('fake');
      expect(shared.send()).toBe('fake');
    });

    it('the next one finds the real method, and no calls', () => {
      expect(Reflect.ownKeys(shared)).toEqual(['sent']);
      expect(spy(shared).calls()).toEqual([]);
      expect([shared.send(), shared.close()]).toEqual(['real', 'closed']);
    });
  });
});
