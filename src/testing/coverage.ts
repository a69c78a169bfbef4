import { HeddleError } from '../errors.js';
import { isClass } from '../intrinsics.js';
import { allNodes, toPointcut, type ParsedPointcut } from '../pointcut/index.js';
import { undeployFrom, WeaveTransaction } from '../weaver/index.js';
import type { LoggedCall } from './call-log.js';
import { checkFields, checkRecorded, checkSelection, isReadOnly } from './selection-checks.js';
import type { Script } from './script.js';
import { Watch, type WatchOptions } from './watch.js';

/** All that one spy has woven: the methods that it records unasked, and each pointcut that it was given. */
export class Coverage {
  readonly #script: Script;
  readonly #target: object | undefined;
  readonly #base: Watch;
  readonly #watches = new Map<unknown, Watch>();
  /** The pointcuts that were only asked about. They are not woven. */
  readonly #queries = new Map<unknown, Watch>();

  constructor(script: Script, target: object | undefined) {
    this.#script = script;
    this.#target = target;
    const everything = toPointcut(target ? '*' : '* || function(*)');
    // One read-only method must not keep a spy from all the others. Naming it is still an error.
    const options = { name: 'spy()', skips: (member) => isReadOnly(member, target) } satisfies WatchOptions;
    this.#base = this.#start(everything, options, ({ reached, hasSkipped }) => {
      if (reached.size > 0 || !target) return;
      if (hasSkipped) this.#probe(everything, 'spy()', () => undefined);
      if (isBareFunction(target)) {
        throw new HeddleError(
          'ERR_UNWEAVABLE',
          "spy() cannot see the calls of a plain function. Spy on the object that holds it, or under the source transform write spy().on('function(name)').",
        );
      }
    });
  }

  watch(given: unknown): Watch {
    const pointcut = toPointcut(given);
    const key = keyOf(pointcut);
    let watch = this.#watches.get(key);
    if (!watch) this.#watches.set(key, (watch = this.#start(pointcut, { name: 'spy.on()' }, checkSelection)));
    return watch;
  }

  /** Tells the calls that a pointcut selects, once it is sure that all of them have been recorded. */
  filterFor(given: unknown): (call: LoggedCall) => boolean {
    const pointcut = toPointcut(given);
    const key = keyOf(pointcut);
    const watch = this.#watches.get(key) ?? this.#queries.get(key) ?? this.#query(pointcut);
    return (call) => call.watches.includes(watch) || watch.covers(call.member);
  }

  /** From now on, a method that cannot be recorded is an error. */
  requireAll(): void {
    if (this.#watches.has(this.#base)) return;
    const watch = this.#start(this.#base.pointcut, { name: 'spy.strict()' }, (each) => void checkFields(each, true));
    this.#watches.set(this.#base, watch);
  }

  end(): void {
    stop(this.#all());
  }

  #all(): Watch[] {
    return [this.#base, ...this.#watches.values()];
  }

  #query(pointcut: ParsedPointcut): Watch {
    const recorded = new Set(this.#all().flatMap(({ reached }) => [...reached.keys()]));
    const query = this.#probe(pointcut, 'spy.calls()', (probe) => {
      checkSelection(probe);
      checkRecorded(probe, recorded, this.#all());
    });
    this.#queries.set(keyOf(pointcut), query);
    return query;
  }

  /** Weaves a pointcut for a moment, which is the one sure way to learn what it selects and whether that can be reached. */
  #probe(pointcut: ParsedPointcut, name: string, check: (watch: Watch) => void): Watch {
    const probe = this.#start(pointcut, { name }, check);
    stop([probe]);
    return probe;
  }

  #start(pointcut: ParsedPointcut, options: WatchOptions, check: (watch: Watch) => void): Watch {
    return WeaveTransaction.weave((transaction) => {
      const watch = new Watch(this.#script, this.#target, pointcut, options);
      watch.start(transaction);
      // What the weaver could not reach is the better explanation of why nothing is selected.
      if (!transaction.deferredError || watch.needs.access) check(watch);
      else checkFields(watch, true);
      return watch;
    });
  }
}

function stop(watches: readonly Watch[]): void {
  const all = watches.flatMap(({ deployed }) => deployed);
  const deployments = all.map(({ deployment }) => deployment);
  WeaveTransaction.unweave((transaction) => {
    for (const target of new Set(all.map((each) => each.target))) undeployFrom(target, deployments, transaction);
  });
}

/** Equal pointcuts share a watch, so that a chain does not grow with each interaction. */
function keyOf(pointcut: ParsedPointcut): unknown {
  const { tree } = pointcut;
  if (allNodes(tree).every(({ is }) => is !== 'predicate' && is !== 'class')) return pointcut.toString();
  return tree.is === 'predicate' ? tree.test : pointcut;
}

function isBareFunction(target: object): boolean {
  if (typeof target !== 'function' || isClass(target)) return false;
  return Object.keys(target).length === 0 && Reflect.ownKeys((target.prototype ?? {}) as object).length <= 1;
}
