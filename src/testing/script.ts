import { HeddleError } from '../errors.js';
import type { LoggedCall } from './call-log.js';
import type { Expectation } from './expectation.js';
import { ExpectationError, matcherThrew, tooEarly, tooFew, tooLate, tooMany, unexpected } from './failures.js';

/** What a spy makes of one call. */
export interface Verdict {
  readonly expectation?: Expectation | undefined;
  readonly failure?: ExpectationError | undefined;
}

/** One spy's interactions, and the calls that they are held against. */
export class Script {
  readonly expectations: Expectation[] = [];
  readonly calls: LoggedCall[] = [];
  isStrict = false;
  isClosed = false;
  /** The failures raised at calls, which the code under test may have swallowed. */
  readonly #raised: { readonly failure: ExpectationError; readonly excessOf: Expectation | undefined }[] = [];

  checkOpen(owner: string): void {
    if (!this.isClosed) return;
    throw new HeddleError(
      'ERR_ASPECT',
      `${owner} was called on a spy that has been restored. Make a new one with spy().`,
    );
  }

  /** The earliest match that is not used up, or else the last match, for which this is one call too many. */
  choose(call: LoggedCall): Expectation | undefined {
    return (
      this.expectations.find((each) => !each.isUsedUp && each.accepts(call)) ??
      this.expectations.findLast((each) => each.isUsedUp && each.accepts(call))
    );
  }

  receive(call: LoggedCall): Verdict {
    this.calls.push(call);
    let expectation: Expectation | undefined;
    try {
      expectation = this.choose(call);
    } catch (cause) {
      return this.#fail(new ExpectationError(matcherThrew(call, cause), { cause }));
    }
    if (!expectation) return this.isStrict ? this.#fail(new ExpectationError(unexpected(call, this.expectations))) : {};

    expectation.calls.push(call);
    if (expectation.isOver) return this.#fail(new ExpectationError(tooMany(expectation)), expectation);
    const awaited = expectation.awaited();
    if (awaited) return this.#fail(new ExpectationError(tooEarly(call, awaited)));
    const overtaker = expectation.overtaker();
    return overtaker ? this.#fail(new ExpectationError(tooLate(call, overtaker))) : { expectation };
  }

  /** One error for all that has gone wrong so far. */
  judge(): ExpectationError | undefined {
    const messages = [
      ...new Set(this.#raised.flatMap(({ failure, excessOf }) => (excessOf ? [] : failure.message))),
      ...this.expectations.flatMap((each) => {
        if (each.isOver) return tooMany(each);
        return each.isShort ? tooFew(each, this.calls, this.expectations) : [];
      }),
    ];
    if (messages.length === 0) return undefined;
    const [first] = this.#raised;
    return new ExpectationError(messages.join('\n\n'), first && { cause: first.failure });
  }

  #fail(failure: ExpectationError, excessOf?: Expectation): Verdict {
    this.#raised.push({ failure, excessOf });
    return { failure };
  }
}
