import type { Flow } from '../../advice/chain/control-flow.js';
import type { AdviceKind } from '../../advice/declaration.js';
import { HeddleError } from '../../errors.js';
import type { WeaveTransaction } from './transaction.js';

/** One advice, as `explain` and `unmatched` report it. */
export interface AdviceSummary {
  /** The `name` option, else `Aspect.method`, else the function's name, else the kind. */
  readonly name: string;
  /** When it runs. */
  readonly kind: AdviceKind | 'introduction';
  /** Lower is further out. */
  readonly order: number;
  /** As it was written. Advice that was put straight on a member may have none. */
  readonly pointcut: string | undefined;
}

/** Whether one advice has matched anywhere. It holds no class or object, since a tracker may live for ever. */
export class MatchRecord {
  readonly summary: AdviceSummary;
  isMatched = false;
  /** The deployments that report it, and how many of them require it. */
  watchers = 0;
  requirers = 0;
  readonly #flows: readonly Flow[];
  readonly #unmatched: Set<MatchRecord>;

  constructor(summary: AdviceSummary, flows: readonly Flow[], unmatched: Set<MatchRecord>) {
    this.summary = summary;
    this.#flows = flows;
    this.#unmatched = unmatched;
  }

  /** Advice that waits for a control flow which never starts has not matched. */
  get isComplete(): boolean {
    return this.isMatched && this.#flows.every((flow) => flow.isWoven);
  }

  match(transaction: WeaveTransaction | undefined): void {
    if (this.isMatched) return;
    this.isMatched = true;
    this.#update();
    transaction?.onUndo(() => {
      this.isMatched = false;
      this.#update();
    });
  }

  watch(by: 1 | -1, isRequired: boolean): void {
    this.watchers += by;
    if (isRequired) this.requirers += by;
    this.#update();
  }

  #update(): void {
    if (this.watchers > 0 && !this.isComplete) this.#unmatched.add(this);
    else this.#unmatched.delete(this);
  }
}

/** Keeps track, for a weaver or a container, of the advice that has matched nothing. */
export class MatchTracker {
  readonly #records = new WeakMap<object, MatchRecord>();
  readonly #unmatched = new Set<MatchRecord>();

  recordFor(advice: object, summary: () => AdviceSummary, flows: readonly Flow[]): MatchRecord {
    let record = this.#records.get(advice);
    if (!record) this.#records.set(advice, (record = new MatchRecord(summary(), flows, this.#unmatched)));
    return record;
  }

  unmatched(): AdviceSummary[] {
    return this.#incomplete().map(({ summary }) => ({ ...summary }));
  }

  verify(): void {
    const lines = this.#incomplete()
      .filter(({ requirers }) => requirers > 0)
      .map(({ summary: { name, pointcut } }) => `\n  ${name}: ${pointcut}`);
    if (lines.length === 0) return;
    throw new HeddleError(
      'ERR_NO_MATCH',
      `Required advice has matched nothing.${lines.join('')}\nFix the pointcut, or verify later: a container's class ` +
        'counts once it has been resolved, and a subclass or a field under deep once it has been constructed.',
    );
  }

  #incomplete(): MatchRecord[] {
    return [...this.#unmatched].filter((record) => !record.isComplete);
  }
}
