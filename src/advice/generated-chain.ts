/**
 * Runs the common chains as generated code. Its only purpose is to give each list of advice call sites of its own, with
 * a fixed number of arguments, so that V8 can inline the advice and drop the join point. The rules are in outcomes.ts.
 *
 * The source is made of fixed fragments and numbers alone. Names, pointcuts and functions are passed in as data.
 */

import { Call } from './call.js';
import type { Chain, Gate } from './chain.js';
import { apply, construct, copyArgs, type AnyFunction } from './intrinsics.js';
import type { Link } from './link.js';
import { afterAfter, afterBefore, asPromise, invokerOf, onPromise, onThrow } from './outcomes.js';
import { isPromise, rejected } from './promises.js';

type Factory = (chain: Chain, gate: Gate) => AnyFunction;

const RUNTIME = {
  Call,
  apply,
  construct,
  copyArgs,
  afterAfter,
  afterBefore,
  asPromise,
  invokerOf,
  onPromise,
  onThrow,
  isPromise,
  rejected,
};
const MAX_ARITY = 8;
const MAX_LINKS = 32;
/** Past this many, chains of one shape share their code whatever their advice, so that the cache stays bounded. */
const MAX_SPECIALISED = 4096;

const factories = new Map<string, Factory>();
const idsBySource = new Map<string, number>();
const idsByFunction = new WeakMap<AnyFunction, number>();

export function canGenerate({ links, arity, timing, generator, isBuiltIn, readPrevious, body, facts }: Chain): boolean {
  return (
    arity <= MAX_ARITY &&
    links.length <= MAX_LINKS &&
    timing !== 'typed' &&
    !generator &&
    !isBuiltIn &&
    !readPrevious &&
    body.call === Function.prototype.call &&
    links.every(({ guard, flow, advice }) => !guard && !flow && (facts.isAsync || !advice.isAsyncFunction))
  );
}

/** Throws where code generation is forbidden. */
export function generatedWrapper(chain: Chain, gate: Gate): AnyFunction {
  const isFull = factories.size >= MAX_SPECIALISED;
  let shape = `${chain.arity}${chain.facts.isAsync ? 'a' : 's'}${chain.inherited ? 'i' : ''}${chain.constructs ? 'c' : ''}`;
  let advice = '';
  for (const link of chain.links) {
    shape += ` ${link.advice.kind}${link.instanceOf ? '.' : ''}`;
    advice += ` ${sourceId(link.advice.fn)}`;
  }
  let factory = factories.get(shape + advice) ?? (isFull ? factories.get(shape) : undefined);
  if (!factory) factories.set(isFull ? shape : shape + advice, (factory = generate(chain)));
  return factory(chain, gate);
}

/** Closures of one piece of code share an id, so that advice made afresh for each request generates nothing new. */
function sourceId(fn: AnyFunction): number {
  let id = idsByFunction.get(fn);
  if (id === undefined) {
    const source = Function.prototype.toString.call(fn);
    id = idsBySource.get(source) ?? idsBySource.size;
    if (id < MAX_SPECIALISED) idsBySource.set(source, id);
    idsByFunction.set(fn, id);
  }
  return id;
}

function generate(chain: Chain): Factory {
  // V8 shares type feedback between equal sources, hence the serial number.
  const source = `'use strict'; // ${factories.size}
    const { ${Object.keys(RUNTIME).join(', ')} } = runtime;
    return (chain, gate) => { ${factoryBody(chain)} };`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return (new Function('runtime', source) as (runtime: typeof RUNTIME) => Factory)(RUNTIME);
}

function factoryBody({ links, arity, facts: { isAsync }, inherited, constructs }: Chain): string {
  const list = (item: (index: number) => string): string =>
    Array.from({ length: arity }, (_, index) => item(index)).join(', ');
  const params = list((index) => `p${index}`);
  const items = list((index) => `args[${index}]`);
  const enter = (step: number, target: string, args: string): string => {
    const run = `step${step}(new Call(${target}, ${args}, facts))`;
    return isAsync ? `try { return asPromise(${run}); } catch (error) { return rejected(error); }` : `return ${run};`;
  };

  const steps = links.map((link, at) => {
    const inner = `const inner${at} = (target, args) => {
      ${enter(at + 1, 'target', `args.length === ${arity} ? [${items}] : copyArgs(args)`)}
    };`;
    return `const link${at} = chain.links[${at}], invoke${at} = invokerOf(link${at});
      ${link.instanceOf ? `const instanceOf${at} = link${at}.instanceOf, key${at} = link${at}.advice.key;` : ''}
      ${link.advice.kind === 'around' ? inner : ''}
      const step${at} = (jp) => { ${stepBody(link, at, isAsync)} };`;
  });
  const isStale = `gate.current !== chain${inherited ? ' || parent[key] !== seen' : ''}`;
  const wrapperBody = `
    if (${isStale}) return gate.forward(this, arguments);
    if (arguments.length !== ${arity}) return apply(anyArity, this, arguments);
    ${enter(0, 'this', `[${params}]`)}`;
  const passNew = `if (new.target) return construct(constructs, arguments, new.target === wrapper ? constructs : new.target);`;

  return `const { facts, body, constructs } = chain;
    ${inherited ? 'const { parent, key, seen } = chain.inherited;' : ''}
    const step${links.length} = ({ target, args }) =>
      args.length === ${arity} ? body.call(target, ${items}) : apply(body, target, args);
    ${steps.reverse().join('\n')}
    const anyArity = function (...args) { ${enter(0, 'this', 'args')} };
    const wrapper = ${constructs ? `function (${params}) { ${passNew} ${wrapperBody} }` : `{ wrapper(${params}) { ${wrapperBody} } }.wrapper`};
    return wrapper;`;
}

function stepBody({ advice: { kind }, instanceOf }: Link, at: number, isAsync: boolean): string {
  const invoke = instanceOf ? `instanceOf${at}(jp.target)[key${at}]` : `invoke${at}`;
  const next = `step${at + 1}`;
  if (kind === 'around') return `return ${invoke}(new Call(jp.target, jp.args, facts, inner${at}));`;
  if (kind === 'before') {
    return `const answer = ${invoke}(jp);
      return answer === undefined ? ${next}(jp) : afterBefore(answer, link${at}, jp, ${next});`;
  }
  const run =
    kind === 'afterReturning'
      ? `const result = ${next}(jp);`
      : `let result;
        try { result = ${next}(jp); } catch (error) { return onThrow(invoke${at}, link${at}, jp, error, ${isAsync}); }`;
  const finish =
    kind === 'afterThrowing'
      ? 'return result;'
      : `const answer = ${invoke}(${kind === 'after' ? 'jp' : 'jp, result'});
        return answer === undefined ? result : afterAfter(answer, link${at}, jp, result, ${isAsync});`;
  return `${run}
    if (isPromise(result)) return onPromise(invoke${at}, link${at}, jp, result, chain);
    ${finish}`;
}
