import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';

/** Loaders know a file by its real path. This finds the other paths that lead to it from some folders. */
export class Links {
  readonly #links: { readonly path: string; readonly target: string }[] = [];

  /** Reads the folders, leaving out any `node_modules` within them. */
  constructor(starts: readonly string[]) {
    for (const start of new Set(starts)) this.#follow(start, []);
  }

  get targets(): string[] {
    return this.#links.map(({ target }) => target);
  }

  pathsTo(file: string): string[] {
    return this.#links
      .filter(({ target }) => (file + sep).startsWith(target + sep))
      .map(({ path, target }) => path + file.slice(target.length));
  }

  /** `followed` are the targets of the links on the way here, by which a circle is noticed. */
  #follow(path: string, followed: readonly string[]): void {
    const target = attempt(() => realpathSync(path));
    if (target === undefined || followed.includes(target)) return;
    if (target !== path) this.#links.push({ path, target });
    if (statSync(target).isDirectory()) this.#search(path, [...followed, target]);
  }

  #search(folder: string, followed: readonly string[]): void {
    for (const child of attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      if (child.name === 'node_modules' || child.name === '.git') continue;
      if (child.isSymbolicLink()) this.#follow(join(folder, child.name), followed);
      else if (child.isDirectory()) this.#search(join(folder, child.name), followed);
    }
  }
}

/** Nothing can be loaded through a broken link, or from a folder that cannot be read. */
function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
