import { Answers } from './answers.js';
import type { ArgumentList } from './argument-list.js';
import { tick, type LoggedCall, type WatchInfo } from './call-log.js';
import type { Count } from './count.js';

/** What one interaction expects, and the calls that it has taken. */
export class Expectation {
  readonly watch: WatchInfo;
  readonly time = tick();
  readonly answers = new Answers();
  readonly calls: LoggedCall[] = [];
  /** Those whose calls must all come before its own, and after them. */
  readonly earlier = new Set<Expectation>();
  readonly later = new Set<Expectation>();
  args: ArgumentList | undefined;
  count: Count = {};

  constructor(watch: WatchInfo) {
    this.watch = watch;
  }

  get isShort(): boolean {
    return this.calls.length < (this.count.min ?? 0);
  }

  get isOver(): boolean {
    return this.calls.length > (this.count.max ?? Infinity);
  }

  /** One that expects no calls is never used up: a later interaction would otherwise let through what it forbids. */
  get isUsedUp(): boolean {
    const { max = Infinity } = this.count;
    return max > 0 && this.calls.length >= max;
  }

  selects({ watches }: LoggedCall): boolean {
    return watches.includes(this.watch);
  }

  accepts(call: LoggedCall): boolean {
    return this.selects(call) && (this.args?.accepts(call.record.args) ?? true);
  }

  /** All that must come on that side of it, directly or by way of others. */
  all(side: 'earlier' | 'later'): Expectation[] {
    const found = new Set(this[side]);
    for (const each of found) for (const further of each[side]) found.add(further);
    return [...found];
  }

  /** One that should have had its calls by now. With no count of its own, it should have had one. */
  awaited(): Expectation | undefined {
    return this.all('earlier').find(
      ({ calls, count: { min, max } }) => calls.length < (min ?? (max === undefined ? 1 : 0)),
    );
  }

  /** One whose calls have begun, so that it is too late for this one's. */
  overtaker(): Expectation | undefined {
    return this.all('later').find(({ calls, watch }) => calls.length > 0 && !watch.script.isClosed);
  }

  toString(): string {
    const { label } = this.watch;
    return this.args ? `${label} with (${this.args.toString()})` : label;
  }
}
