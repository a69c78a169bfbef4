/** Nested Maps, in which a list of values is found without being joined into a string. */
export class Trie<Value> {
  value: Value | undefined;
  readonly #parent: Trie<Value> | undefined;
  readonly #step: unknown;
  #children: Map<unknown, Trie<Value>> | undefined;

  constructor(parent?: Trie<Value>, step?: unknown) {
    this.#parent = parent;
    this.#step = step;
  }

  child(step: unknown): Trie<Value> | undefined {
    return this.#children?.get(step);
  }

  /** The node at the end of the path, which is made if it is missing. */
  reach(path: readonly unknown[]): Trie<Value> {
    return path.reduce((node: Trie<Value>, step) => {
      let child = node.child(step);
      if (!child) (node.#children ??= new Map()).set(step, (child = new Trie(node, step)));
      return child;
    }, this);
  }

  /** Removes the value, and the nodes that led only to it. */
  clear(): void {
    this.value = undefined;
    Trie.#prune(this);
  }

  static #prune(node: Trie<unknown>): void {
    for (; node.#parent && node.value === undefined && !node.#children?.size; node = node.#parent) {
      node.#parent.#children!.delete(node.#step);
    }
  }
}
