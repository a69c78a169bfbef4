import type { ProceedingJoinPoint } from '../advice/index.js';

export type Answer = (jp: ProceedingJoinPoint) => unknown;

/** Answers that are given in turn, the last for ever after. */
export class Answers {
  readonly #list: Answer[] = [];
  #taken = 0;

  add(answers: readonly Answer[]): void {
    for (const answer of answers) this.#list.push(answer);
  }

  peek(): Answer | undefined {
    return this.#list[this.#taken] ?? this.#list.at(-1);
  }

  take(): Answer | undefined {
    const answer = this.peek();
    // Repeats are not counted, so that an answer added later comes next.
    if (this.#taken < this.#list.length) this.#taken++;
    return answer;
  }
}
