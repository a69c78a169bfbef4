import { internally } from '../intrinsics.js';
import type { PointcutLike } from '../pointcut/index.js';
import { checkTarget } from '../weaver/index.js';
import { isTransformActive, USE_TRANSFORM } from '../weaver/inspect.js';
import { HeddleError, show } from '../errors.js';
import type { RecordedCall } from './call-log.js';
import { Coverage } from './coverage.js';
import { inspect } from './dispatch.js';
import { Expectation } from './expectation.js';
import { InteractionBuilder, type Interaction } from './interaction.js';
import type { Checked, ShapeOf } from './member-types.js';
import { Script } from './script.js';

/** Records, stubs and verifies the calls on one target. Disposing of it verifies, and always restores. */
export interface Spy<Target = unknown> extends Disposable {
  /**
   * Declares an interaction, for the calls made from now on. Of those that match a call, the earliest that is not used
   * up takes it.
   *
   * A member's name, alone or in `get()`, `set()` or `static()`, is checked by the compiler and types the interaction.
   * Put a name that the compiler cannot see in double quotes: `on('"secret"')`.
   *
   * @throws `ERR_NO_MATCH` if the pointcut selects nothing, and `ERR_UNWEAVABLE` if it selects what the spy cannot reach.
   */
  on<Text extends string = string>(
    pointcut: Checked<Target, Text> | Exclude<PointcutLike, string>,
  ): Interaction<ShapeOf<Target, Text>['target'], ShapeOf<Target, Text>['args'], ShapeOf<Target, Text>['result']>;

  /**
   * The calls so far that the pointcut selects, or all of them, in the order in which they began. Public methods are
   * recorded from the start, and any other member once `on` has selected it.
   *
   * @throws `ERR_NO_MATCH` if the pointcut selects nothing, or something that has not been recorded.
   */
  calls<Text extends string = string>(
    pointcut?: Checked<Target, Text> | Exclude<PointcutLike, string>,
  ): RecordedCall<
    ShapeOf<Target, Text>['target'],
    ShapeOf<Target, Text>['args'],
    Awaited<ShapeOf<Target, Text>['result']>
  >[];

  /** From now on, fails every recorded call that no interaction matches, the target's calls to itself included. */
  strict(): this;

  /** Throws if an interaction has had too few calls, or if any call has failed, even where the code swallowed that. */
  verify(): void;

  /** Takes the spy off its target, without verifying. It works twice, and `calls` and `verify` still work afterwards. */
  restore(): void;
}

// Compilers fall back on this key where the runtime has no Symbol.dispose.
const dispose: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
const active = new Set<TargetSpy>();

class TargetSpy {
  readonly #script = new Script();
  readonly #coverage: Coverage;

  constructor(target: object | undefined) {
    this.#coverage = new Coverage(this.#script, target);
    active.add(this);
  }

  on(pointcut: unknown): Interaction {
    return inspect(() => {
      this.#script.checkOpen('on()');
      const expectation = new Expectation(this.#coverage.watch(pointcut));
      this.#script.expectations.push(expectation);
      return new InteractionBuilder(expectation);
    });
  }

  calls(pointcut?: unknown): RecordedCall[] {
    return inspect(() => {
      const { calls } = this.#script;
      const selected = pointcut === undefined ? calls : calls.filter(this.#coverage.filterFor(pointcut));
      return selected.map(({ record }) => record);
    });
  }

  strict(): this {
    this.#script.checkOpen('strict()');
    inspect(() => this.#coverage.requireAll());
    this.#script.isStrict = true;
    return this;
  }

  verify(): void {
    const failure = inspect(() => this.#script.judge());
    if (!failure) return;
    // A runner shows the top of the stack, which should be the test's own line.
    Error.captureStackTrace(failure, TargetSpy.prototype.verify);
    throw failure;
  }

  restore(): void {
    inspect(() => {
      if (!active.delete(this)) return;
      this.#script.isClosed = true;
      this.#coverage.end();
    });
  }

  [dispose](): void {
    try {
      this.verify();
    } finally {
      this.restore();
    }
  }
}

/**
 * Spies on an object, or on a class: its statics and every instance. The spy sits inside all other advice, so a stubbed
 * method is still authorized and retried.
 *
 * @example
 * ```ts
 * using s = spy(service);
 * s.on('send').with('Foo').times(1).returns('mocked');
 * ```
 * @throws `ERR_UNWEAVABLE` if none of the target's methods can be changed.
 */
export function spy<Target extends object>(target: Target): Spy<Target>;
/**
 * Spies on every class and module that the source transform has loaded, or loads later.
 *
 * @example
 * ```ts
 * using s = spy();
 * s.on('function(parse*)').returns(null);
 * ```
 * @throws `ERR_UNWEAVABLE` if the source transform is not in use.
 */
export function spy(): Spy;
export function spy(...given: unknown[]): object {
  return inspect(() => {
    const [target, extra] = given;
    if (given.length > 1) {
      throw new HeddleError(
        'ERR_ASPECT',
        `spy() takes only its target, but also got ${show(extra)}. Write spy(target).on('name'), or spy(target).strict().`,
      );
    }
    if (given.length === 1) {
      checkTarget('spy()', target);
      refuseNamespace(target);
      return new TargetSpy(target);
    }
    if (isTransformActive()) return new TargetSpy(undefined);
    throw new HeddleError(
      'ERR_UNWEAVABLE',
      `spy() with no target needs the source transform, which is not in use. ${USE_TRANSFORM}, or give it a class or an object.`,
    );
  });
}

/** Restores every spy that is still in place, without verifying. Give it to the runner's `afterEach`. */
export function restoreAll(): void {
  internally(() => {
    for (const each of active) each.restore();
  });
}

function refuseNamespace(target: object): void {
  if (Object.getOwnPropertyDescriptor(target, Symbol.toStringTag)?.value !== 'Module' || Object.isExtensible(target))
    return;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `The exports of an ES module cannot be changed. ${USE_TRANSFORM}, and write spy().on('function(name)').`,
  );
}
