/** Objects that can be listed, and yet are not kept alive. */
export class WeakCollection<Item extends object> {
  readonly #references = new Set<WeakRef<Item>>();
  #sweepAt = 64;

  /** Adding the same reference again changes nothing. Returns whether it was new. */
  add(reference: WeakRef<Item>): boolean {
    if (this.#references.has(reference)) return false;
    if (this.#references.add(reference).size >= this.#sweepAt) this.#sweepAt = 2 * this.list().length + 64;
    return true;
  }

  delete(reference: WeakRef<Item>): void {
    this.#references.delete(reference);
  }

  list(): Item[] {
    const items: Item[] = [];
    for (const reference of this.#references) {
      const item = reference.deref();
      if (item) items.push(item);
      else this.#references.delete(reference);
    }
    return items;
  }
}
