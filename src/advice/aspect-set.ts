import type { NamedPointcuts } from '../pointcut/named.js';
import type { ParsedPointcut } from '../pointcut/pointcut.js';

/** An aspect, with the settings that one config entry lays over it. */
export interface ConfiguredAspect {
  /** The same whenever the same entry of the same file is loaded, and different for any other. */
  readonly id: string;
  readonly aspect: unknown;
  /** Names advice that has no name of its own. */
  readonly name?: string | undefined;
  /** Replaces the pointcut of all its advice. */
  readonly pointcut?: ParsedPointcut | undefined;
  /** These win over the aspect's own. */
  readonly pointcuts?: NamedPointcuts | undefined;
  /** The aspect's own win over these. */
  readonly sharedPointcuts?: NamedPointcuts | undefined;
  readonly order?: number | undefined;
  readonly required?: boolean | undefined;
  readonly strict?: boolean | undefined;
  /** Where the entry stands, as `file:line`. */
  readonly origin?: string | undefined;
}

/** What the engine knows of a loaded config. */
export class AspectSet {
  readonly #entries: readonly ConfiguredAspect[];

  constructor(entries: readonly ConfiguredAspect[]) {
    this.#entries = entries;
  }

  static entriesOf(set: AspectSet): readonly ConfiguredAspect[] {
    return set.#entries;
  }
}
