/** Objects that can be listed, and yet are not kept alive. */
export class WeakCollection<Item extends object> {
  #references: WeakRef<Item>[] = [];
  #sweepAt = 64;

  add(reference: WeakRef<Item>): void {
    if (this.#references.push(reference) >= this.#sweepAt) this.#sweepAt = 2 * this.list().length + 64;
  }

  list(): Item[] {
    const items: Item[] = [];
    this.#references = this.#references.filter((reference) => {
      const item = reference.deref();
      return item && items.push(item);
    });
    return items;
  }
}
