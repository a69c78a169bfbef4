import { types } from '../runtime/types.js';
import { REDACTED, scrub, type IsSecret } from './secrets.js';

const DEEPEST = 6;
const MOST_ITEMS = 50;
const LONGEST_TEXT = 2000;
/** Roughly the characters that one record may take. */
const BUDGET = 16_000;
const COST_OF_A_VALUE = 16;
const LARGEST_BIGINT = 1e200;
/** A shorter secret would be found in any text. */
const SHORTEST_SECRET = 4;

/** Copies values into bounded JSON data without their secrets. It runs no getter and no `toJSON`. */
export class Snapshot {
  readonly #isSecret: IsSecret;
  /** The strings that were redacted, which are then hidden wherever else they turn up, as in an error's message. */
  readonly #secrets = new Set<string>();
  #ancestors: object[] = [];
  #budget = 0;

  constructor(isSecret: IsSecret) {
    this.#isSecret = isSecret;
  }

  take(value: unknown): unknown {
    this.#budget = BUDGET;
    this.#ancestors = [];
    return this.#copy(value);
  }

  hide(value: unknown): string {
    if (typeof value === 'string' && value.length >= SHORTEST_SECRET) this.#secrets.add(value.slice(0, LONGEST_TEXT));
    else if (typeof value === 'object' && value !== null && !types().isProxy(value) && !ArrayBuffer.isView(value)) {
      for (const key of Object.keys(value).slice(0, MOST_ITEMS)) {
        const inner: unknown = Reflect.getOwnPropertyDescriptor(value, key)?.value;
        if (typeof inner === 'string' && this.#isSecret(key)) this.hide(inner);
      }
    }
    return REDACTED;
  }

  #copy(value: unknown): unknown {
    this.#budget -= COST_OF_A_VALUE;
    switch (typeof value) {
      case 'string':
        return this.#text(value);
      case 'number':
        return Number.isFinite(value) ? value : String(value);
      case 'bigint':
        return value < LARGEST_BIGINT && value > -LARGEST_BIGINT ? `${value}n` : '[huge BigInt]';
      case 'symbol':
        return this.#text(String(value));
      case 'function':
        return '[function]';
      case 'object':
        return value === null ? null : this.#object(value);
      default:
        return value;
    }
  }

  #text(text: string): string {
    const room = Math.max(40, Math.min(LONGEST_TEXT, this.#budget));
    // The cut comes last, so that it leaves no half of a secret.
    let shown = text.slice(0, room + LONGEST_TEXT);
    for (const secret of this.#secrets) shown = shown.replaceAll(secret, REDACTED);
    shown = scrub(shown, this.#isSecret);
    this.#budget -= Math.min(shown.length, room);
    if (shown.length <= room && text.length <= room + LONGEST_TEXT) return shown;
    return `${shown.slice(0, room).replace(/[\ud800-\udbff]$/, '')}… (${text.length} characters)`;
  }

  #object(object: object): unknown {
    if (this.#ancestors.includes(object)) return '[circular]';
    if (this.#ancestors.length > DEEPEST) return '[too deep]';
    this.#ancestors.push(object);
    try {
      return this.#contents(object);
    } catch {
      return '[unreadable]';
    } finally {
      this.#ancestors.pop();
    }
  }

  #contents(object: object): unknown {
    if (types().isDate(object)) return Number.isNaN(object.getTime()) ? 'Invalid Date' : object.toISOString();
    if (types().isRegExp(object) || object instanceof URL) return this.#text(object.toString());
    if (types().isBoxedPrimitive(object)) return this.#copy(object.valueOf());
    if (ArrayBuffer.isView(object) || types().isAnyArrayBuffer(object)) return `[${object.byteLength} bytes]`;
    if (types().isPromise(object)) return '[promise]';
    if (types().isMap(object)) return this.#list(object, object.size);
    if (types().isSet(object)) return this.#list(object, object.size);
    if (Array.isArray(object)) return this.#list(object, object.length);
    if (types().isNativeError(object) || object instanceof Error) return this.#error(object);
    return this.#properties(object, Object.keys(object));
  }

  /** In a Map's entry, and in headers as pairs or as a flat list, a secret comes straight after its name. */
  #list(items: Iterable<unknown>, length: number): unknown[] {
    const copy: unknown[] = [];
    let previous: unknown;
    for (const item of items) {
      if (copy.length === MOST_ITEMS || this.#budget <= 0) return [...copy, `… (${length} items)`];
      const isNamed = copy.length % 2 === 1 && typeof previous === 'string' && /^[\w.-]{1,64}$/.test(previous);
      copy.push(isNamed && this.#isSecret(previous as string) ? this.hide(item) : this.#copy(item));
      previous = item;
    }
    return copy;
  }

  #error(error: Error): object {
    const keys = new Set([...Object.keys(error), ...['cause', 'errors'].filter((key) => Object.hasOwn(error, key))]);
    const head = { name: this.#copy(error.name), message: this.#copy(error.message), stack: this.#copy(error.stack) };
    return { ...head, ...this.#properties(error, [...keys]) };
  }

  #properties(object: object, keys: readonly string[]): object {
    const read = keys.slice(0, MOST_ITEMS).map((key) => {
      const descriptor = Reflect.getOwnPropertyDescriptor(object, key);
      const value: unknown = descriptor?.get ? '[getter]' : descriptor?.value;
      return { key, value, hidden: this.#isSecret(key.slice(0, LONGEST_TEXT)) ? this.hide(value) : undefined };
    });
    const entries: [string, unknown][] = [];
    for (const { key, value, hidden } of read) {
      if (this.#budget <= 0) break;
      entries.push([this.#text(key), hidden ?? this.#copy(value)]);
    }
    if (entries.length < keys.length) entries.push(['…', `${keys.length} properties`]);
    return Object.fromEntries(entries);
  }
}
