/** Counts calls in fixed windows, in this process. */
export class MemoryCounter {
  readonly #limit: number;
  readonly #window: number;
  /** All windows have one length, so the order in which they were added is the order in which they end. */
  readonly #windows = new Map<string, { readonly endsAt: number; calls: number }>();
  #nextSweep = 0;

  constructor(limit: number, window: number) {
    this.#limit = limit;
    this.#window = window;
  }

  /** Counts a call, and gives the milliseconds to wait if it is over the limit. */
  count(key: string): number | undefined {
    const now = Date.now();
    if (now >= this.#nextSweep) this.#sweep(now);
    let current = this.#windows.get(key);
    // A window that ends too far ahead was begun before the clock was set back.
    if (!current || current.endsAt <= now || current.endsAt > now + this.#window) {
      this.#windows.delete(key);
      this.#windows.set(key, (current = { endsAt: now + this.#window, calls: 0 }));
    }
    return ++current.calls > this.#limit ? Math.ceil(current.endsAt - now) : undefined;
  }

  #sweep(now: number): void {
    this.#nextSweep = now + Math.min(this.#window, 1000);
    for (const [key, { endsAt }] of this.#windows) {
      if (endsAt > now) return;
      this.#windows.delete(key);
    }
  }
}
