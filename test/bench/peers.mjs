/** How each other library puts one advice on the method `work` of every class, by the fastest way that it documents. */

import { decorate, note } from './subjects.mjs';

export const PEERS = {
  async meld(types, kind) {
    const { default: meld } = await import('meld');
    const advice = {
      before: (a) => note(a),
      afterReturning: (result) => note(result),
      around: (jp) => (note(jp.args[0]), jp.proceed()),
    }[kind];
    for (const { prototype } of types) meld[kind](prototype, 'work', advice);
  },

  async 'to-aop'(types, kind) {
    const { aop, createHook } = await import('to-aop');
    const [name, advice] = {
      before: ['beforeMethod', ({ args }) => note(args[0])],
      afterReturning: ['afterMethod', ({ payload }) => note(payload)],
      around: ['aroundMethod', ({ args, original, context }) => (note(args[0]), original.apply(context, args))],
    }[kind];
    const hook = createHook(name, 'work', advice);
    for (const type of types) aop(type, hook);
  },

  async 'aspect.js'(types, kind) {
    const { default: library } = await import('aspect.js');
    class Noting {
      before({ method }) {
        note(method.args[0]);
      }
      afterReturning({ method }) {
        note(method.result);
      }
      around({ method }) {
        note(method.args[0]);
        method.proceed = false;
        return method.invoke(...method.args);
      }
    }
    const name = { before: 'beforeMethod', afterReturning: 'afterMethod', around: 'aroundMethod' }[kind];
    decorate(Noting, kind, library[name]({ classNamePattern: /^Service/, methodNamePattern: /^work$/ }));
    for (const type of types) library.Advised()(type);
  },

  async '@aspectjs/core'(types, kind) {
    const { AnnotationFactory, AnnotationKind } = await import('@aspectjs/common');
    const { AfterReturn, Around, Aspect, Before, getWeaver, on } = await import('@aspectjs/core');
    const Noted = new AnnotationFactory('bench').create(AnnotationKind.METHOD, 'Noted', function Noted() {});
    class Noting {
      before({ args }) {
        note(args[0]);
      }
      afterReturning(_, result) {
        note(result);
        return result;
      }
      around(_, proceed, args) {
        note(args[0]);
        return proceed(...args);
      }
    }
    const decorator = { before: Before, afterReturning: AfterReturn, around: Around }[kind];
    decorate(Noting, kind, decorator(on.methods.withAnnotations(Noted)));
    getWeaver().enable(new (Aspect()(Noting) ?? Noting)());
    for (const type of types) decorate(type, 'work', Noted());
  },
};
