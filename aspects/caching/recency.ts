/** An item's place in a {@link Recency}, which is a ring. */
export class Link {
  older: Link = this;
  newer: Link = this;
}

/** Items in the order of their last use. They hold their own links, so that to use one looks nothing up. */
export class Recency<Item extends Link> {
  size = 0;
  /** Stands between the newest item and the oldest. */
  readonly #ends = new Link();

  get oldest(): Item | undefined {
    return this.size > 0 ? (this.#ends.newer as Item) : undefined;
  }

  add(item: Item): void {
    const ends = this.#ends;
    item.older = ends.older;
    item.newer = ends;
    ends.older.newer = item;
    ends.older = item;
    this.size++;
  }

  remove(item: Item): void {
    item.older.newer = item.newer;
    item.newer.older = item.older;
    this.size--;
  }

  use(item: Item): void {
    const { older, newer } = item;
    const ends = this.#ends;
    if (newer === ends) return;
    older.newer = newer;
    newer.older = older;
    item.older = ends.older;
    item.newer = ends;
    ends.older.newer = item;
    ends.older = item;
  }
}
