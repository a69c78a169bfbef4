import { rejected, resolved, type ProceedingJoinPoint } from '../advice/index.js';
import { internally } from '../intrinsics.js';
import { HeddleError, show } from '../errors.js';
import type { Answer } from './answers.js';
import { ArgumentList } from './argument-list.js';
import { narrow, type Count } from './count.js';
import type { Expectation } from './expectation.js';
import type { ExpectedArgs, ExpectedStart, Resolved, Results } from './member-types.js';

/**
 * The calls that a pointcut selects: which of them count, how many there must be, and how they are answered. With
 * nothing more said it takes any number, with any arguments, and the real member runs.
 *
 * Answers chain. They are given in turn, and the last one repeats.
 *
 * @example
 * ```ts
 * s.on('send').with('Foo').times(3).throws(new Error('busy')).returns('first', 'second');
 * ```
 */
export interface Interaction<Target = unknown, Args extends unknown[] = unknown[], Result = unknown> {
  /** Takes only the calls with just these arguments, each deeply equal to the value given or accepted by the matcher. */
  with(...args: ExpectedArgs<Args>): this;
  /** Takes only the calls that start with these arguments. The last one given is `arg.rest()`. */
  with(...args: ExpectedStart<Args>): this;

  /** Expects exactly `count` calls, or from `count` to `max`. */
  times(count: number, max?: number): this;
  /** Expects no calls. */
  never(): this;
  /** Expects `count` calls or more. */
  atLeast(count: number): this;
  /** Expects `count` calls or fewer. */
  atMost(count: number): this;
  /** Expects all its calls to come after all those of the others, which may belong to any spy. */
  after(...earlier: [Step, ...Step[]]): this;

  /** Answers with each value in turn. An `async` method gives a promise of it; for any other, see `resolves`. */
  returns(...values: Results<Result | Resolved<Result>>): this;
  /** Throws each error in turn. An `async` method rejects with it; for any other, see `rejects`. */
  throws(...errors: [unknown, ...unknown[]]): this;
  /** Answers with a promise of each value in turn, whether or not the method is declared `async`. */
  resolves(...values: Results<Resolved<Result>>): this;
  /** Answers with a rejected promise for each error in turn, whether or not the method is declared `async`. */
  rejects(...errors: [Resolved<Result>] extends [never] ? [never] : [unknown, ...unknown[]]): this;
  /** Answers as around advice does: `jp.proceed()` runs the real member. */
  does(answer: (jp: ProceedingJoinPoint<Target, Args, string, Result>) => Result | Resolved<Result>): this;
}

/** An interaction on any member. */
export interface Step {
  /** As `Interaction.after`. */
  after(...earlier: never): unknown;
  /** As `Interaction.never`. */
  never(): unknown;
}

export class InteractionBuilder implements Interaction {
  readonly #expectation: Expectation;

  constructor(expectation: Expectation) {
    this.#expectation = expectation;
  }

  with(...args: unknown[]): this {
    return this.#change('with()', (expectation) => {
      if (expectation.args)
        throw misuse('with() was called twice. For other arguments, declare another interaction with on().');
      expectation.args = new ArgumentList(args);
    });
  }

  times(count: number, max: number = count): this {
    return this.#count('times()', { min: count, max });
  }

  never(): this {
    return this.#count('never()', { min: 0, max: 0 });
  }

  atLeast(count: number): this {
    return this.#count('atLeast()', { min: count });
  }

  atMost(count: number): this {
    return this.#count('atMost()', { max: count });
  }

  after(...earlier: unknown[]): this {
    return this.#change('after()', (expectation) => {
      const others = (earlier.length > 0 ? earlier : [undefined]).map((other) => {
        if (other instanceof InteractionBuilder) return other.#expectation;
        throw misuse(`after() needs an interaction, as on() returns, but got ${show(other)}.`);
      });
      if (others.some((other) => other === expectation || other.all('earlier').includes(expectation))) {
        throw misuse(
          `after() would have ${expectation.toString()} come after itself. For calls that alternate, declare an interaction for each turn.`,
        );
      }
      for (const other of others) {
        expectation.earlier.add(other);
        other.later.add(expectation);
      }
    });
  }

  returns(...values: unknown[]): this {
    return this.#answer('returns()', values.length > 0 ? values : [undefined], (value) => value);
  }

  throws(...errors: unknown[]): this {
    return this.#answer('throws()', errors, (error) => {
      throw error;
    });
  }

  resolves(...values: unknown[]): this {
    return this.#answer('resolves()', values.length > 0 ? values : [undefined], resolved);
  }

  rejects(...errors: unknown[]): this {
    return this.#answer('rejects()', errors, rejected);
  }

  does(answer: Answer): this {
    return this.#change('does()', ({ answers }) => {
      if (typeof answer !== 'function')
        throw misuse(`does() needs a function, but got ${show(answer)}. For a value, use returns().`);
      answers.add([answer]);
    });
  }

  #count(owner: string, bounds: Count): this {
    return this.#change(owner, (expectation) => {
      expectation.count = narrow(owner, expectation.count, bounds);
    });
  }

  #answer(owner: string, values: readonly unknown[], give: (value: unknown) => unknown): this {
    return this.#change(owner, ({ answers }) => {
      if (values.length === 0) throw misuse(`${owner} was given no error. Give it at least one.`);
      answers.add(values.map((value) => () => give(value)));
    });
  }

  #change(owner: string, work: (expectation: Expectation) => void): this {
    this.#expectation.watch.script.checkOpen(owner);
    internally(() => work(this.#expectation));
    return this;
  }
}

function misuse(message: string): HeddleError {
  return new HeddleError('ERR_ASPECT', message);
}
