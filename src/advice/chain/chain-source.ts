/**
 * Writes the source of a generated chain. It sees only the chain's shape, so no text of the user's can enter it.
 *
 * The code is flat, and takes its data as parameters, which unlike constants need no check at each use. Both keep it
 * within V8's budget for inlining.
 */

import type { Chain } from './chain.js';
import type { AdviceKind } from '../declaration.js';
import { hasPlainPromises } from './outcomes.js';

/** What advice is called on: `none` for a function, else its aspect's `sole` instance, or one found `byTarget`. */
type Receiver = 'none' | 'sole' | 'byTarget';

export interface Shape {
  readonly arity: number;
  readonly isAsync: boolean;
  /** Whether its promises are sure to have no extra members. */
  readonly isPlain: boolean;
  /** Whether only its return type makes it asynchronous, so that its own throw or plain result passes through. */
  readonly isTyped: boolean;
  readonly hasDependency: boolean;
  readonly constructs: boolean;
  readonly interceptors: readonly { readonly kind: AdviceKind; readonly receiver: Receiver }[];
}

export function shapeOf(chain: Chain): Shape {
  return {
    arity: chain.arity,
    isAsync: chain.facts.isAsync,
    isPlain: hasPlainPromises(chain),
    isTyped: chain.timing === 'typed',
    hasDependency: chain.dependsOn !== undefined,
    constructs: chain.constructs !== undefined,
    interceptors: chain.interceptors.map(({ advice, instanceOf }) => ({
      kind: advice.kind,
      receiver: !instanceOf ? 'none' : instanceOf.sole ? 'sole' : 'byTarget',
    })),
  };
}

/** A function body, which returns a function from a chain of this shape and its gate to the wrapper. */
export function factorySource(shape: Shape): string {
  const data = dataOf(shape);
  return `const factoriesByArity = [];
    function create(chain, gate, ${Object.keys(data).join(', ')}) {
      ${shape.interceptors.map((_, at) => declarations(shape, at)).join('\n')}
      ${wrapper(shape)}
    }
    return (chain, gate) => create(chain, gate, ${Object.values(data).join(', ')});`;
}

/** The names that the code uses, and where in the chain each comes from. */
function dataOf({ interceptors, hasDependency, constructs, isTyped }: Shape): Record<string, string> {
  const data: Record<string, string> = {
    facts: 'chain.facts',
    body: 'chain.body',
    other: 'new OtherArity(chain, factoriesByArity)',
  };
  if (isTyped) data.own = '{ outcome: NO_OUTCOME }';
  if (constructs) data.constructs = 'chain.constructs';
  if (hasDependency) for (const name of ['object', 'key', 'seen']) data[name] = `chain.dependsOn.${name}`;
  interceptors.forEach(({ kind, receiver }, at) => {
    data[`interceptor${at}`] = `chain.interceptors[${at}]`;
    data[`invoke${at}`] = `invokerOf(chain.interceptors[${at}])`;
    if (kind === 'around') data[`Proceeding${at}`] = `proceedingCallFor(chain, ${at})`;
    if (receiver === 'none') return;
    if (receiver === 'sole') data[`sole${at}`] = `chain.interceptors[${at}].instanceOf.sole`;
    data[`instanceOf${at}`] = `chain.interceptors[${at}].instanceOf`;
    data[`key${at}`] = `chain.interceptors[${at}].advice.key`;
  });
  return data;
}

function wrapper(shape: Shape): string {
  const params = list(shape, (index) => `p${index}`);
  const body = `
    if (gate.current !== chain${shape.hasDependency ? ' || object[key] !== seen' : ''}) return gate.forward(this, arguments);
    if (arguments.length !== ${shape.arity}) {
      if (other.wrapper === undefined) other.wrapperFor(arguments.length);
      return apply(arguments.length === other.arity ? other.wrapper : other.wrapperFor(arguments.length), this, arguments);
    }
    const target = this, args = [${params}];
    ${entrance(shape, 0)}`;
  if (!shape.constructs) return `return { [facts.name](${params}) { ${body} } }[facts.name];`;
  return `return function wrapper(${params}) {
    if (new.target) return construct(constructs, arguments, new.target === wrapper ? constructs : new.target);
    ${body}
  };`;
}

/** What the interceptor's own statements refer to. */
function declarations(shape: Shape, at: number): string {
  const { kind } = shape.interceptors[at]!;
  if (kind === 'before') return `var rest${at};`;
  if (kind === 'around') {
    const copy = `args = args.length === ${shape.arity} ? [${items(shape)}] : copyArgs(args);`;
    return `function proceed${at}(target, args) { ${at + 1 < shape.interceptors.length ? copy : ''} ${entrance(shape, at + 1)} }`;
  }
  if (!shape.isPlain && !shape.isTyped) return '';
  // Promises with extra members need both handlers.
  const [skipsValue, skipsError] = [kind === 'afterThrowing', kind === 'afterReturning'].map(
    (is) => is && shape.isPlain,
  );
  const onValue = skipsValue ? 'undefined' : `(result) => { ${afterValue(shape, at, true)} return result; }`;
  const onError = skipsError
    ? 'undefined'
    : kind === 'afterReturning'
      ? 'rethrow'
      : `(error) => onThrow(invoke${at}, interceptor${at}, jp, error, true)`;
  return `function settle${at}(jp, promise) { return ${shape.isPlain ? 'waitFor' : 'whenSettled'}(promise, ${onValue}, ${onError}); }`;
}

/** Where a caller or `proceed` enters with `target` and `args`. There is a join point only if some advice will see it. */
function entrance(shape: Shape, at: number): string {
  const kind = shape.interceptors[at]?.kind;
  const start = kind && kind !== 'around' ? 'const jp = new Call(target, args, facts);' : '';
  const run = `let result; ${start} ${step(shape, at)}`;
  if (shape.isTyped) {
    return `try { ${run} return own.outcome === result ? result : asPromise(result); }
      catch (error) { if (own.outcome === error) throw error; return rejected(error); }
      ${at === 0 ? 'finally { own.outcome = NO_OUTCOME; }' : ''}`;
  }
  return shape.isAsync
    ? `try { ${run} return asPromise(result); } catch (error) { return rejected(error); }`
    : `${run} return result;`;
}

/** Statements that run the interceptors from `at` inwards, and the body, and set `result`. */
function step(shape: Shape, at: number): string {
  const kind = shape.interceptors[at]?.kind;
  if (kind === undefined || kind === 'around') {
    const hasJoinPoint = at > 0 && shape.interceptors[at - 1]!.kind !== 'around';
    const run = kind
      ? `const pjp = new Proceeding${at}(target, args, facts, proceed${at}); result = ${invocation(shape, at, 'pjp')};`
      : bodyCall(shape);
    return `{ ${hasJoinPoint ? 'const { target, args } = jp;' : ''} ${run} }`;
  }
  const next = step(shape, at + 1);
  if (kind === 'before') {
    return `result = ${invocation(shape, at, 'jp')};
      if (result === undefined || !interrupts(result)) { ${next} }
      else result = afterBefore(result, interceptor${at}, jp, rest${at} ??= stepsFrom(chain, ${at + 1}${shape.isTyped ? ', own' : ''}));`;
  }
  const onPromise =
    shape.isPlain || shape.isTyped
      ? `settle${at}(jp, result)`
      : `onPromise(invoke${at}, interceptor${at}, jp, result, chain)`;
  const finish = `if (isPromise(result)) result = ${onPromise}; else { ${afterValue(shape, at, shape.isAsync)} }`;
  if (kind === 'afterReturning') return `${next} ${finish}`;
  return `after${at}: {
    try { ${next} } catch (error) { result = onThrow(invoke${at}, interceptor${at}, jp, error, ${shape.isAsync}); break after${at}; }
    ${finish}
  }`;
}

function bodyCall(shape: Shape): string {
  const run = `result = args.length === ${shape.arity} ? call(body, target, ${items(shape)}) : apply(body, target, args);`;
  if (!shape.isTyped) return run;
  return `try { ${run} if (!isThenable(result)) own.outcome = result; } catch (error) { throw (own.outcome = error); }`;
}

function afterValue(shape: Shape, at: number, mayWait: boolean): string {
  const { kind } = shape.interceptors[at]!;
  if (kind === 'afterThrowing') return '';
  return `const answer = ${invocation(shape, at, 'jp', kind === 'afterReturning' ? ', result' : '')};
    if (answer !== undefined) result = afterAfter(answer, interceptor${at}, jp, result, ${mayWait});`;
}

function invocation({ interceptors }: Shape, at: number, jp: string, more = ''): string {
  const callee = {
    none: `invoke${at}`,
    sole: `(sole${at}.instance ?? instanceOf${at}(${jp}.target))[key${at}]`,
    byTarget: `instanceOf${at}(${jp}.target)[key${at}]`,
  };
  return `${callee[interceptors[at]!.receiver]}(${jp}${more})`;
}

function items(shape: Shape): string {
  return list(shape, (index) => `args[${index}]`);
}

function list({ arity }: Shape, item: (index: number) => string): string {
  return Array.from({ length: arity }, (_, index) => item(index)).join(', ');
}
