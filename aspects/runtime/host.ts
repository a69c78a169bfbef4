/**
 * What the aspects use of Node, with substitutes for a browser. Nothing here imports a `node:` module, because bundlers
 * refuse those for a browser, and nothing is looked up before it is needed.
 */

interface Builtins {
  'node:async_hooks': typeof import('node:async_hooks');
  'node:crypto': typeof import('node:crypto');
  'node:events': typeof import('node:events');
  'node:util': typeof import('node:util');
}

/** A browser has none of Node's globals, whatever the types say. */
const host = globalThis as Partial<typeof globalThis>;

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return host.process?.getBuiltinModule?.(name);
}

/** A listener to the process's warnings finds `cause` on the warning. */
export function warn(message: string, cause?: unknown): void {
  if (!host.process?.emitWarning) return console.warn(`HeddleWarning: ${message}`);
  if (cause === undefined) return host.process.emitWarning(message, 'HeddleWarning');
  const warning = Object.assign(new Error(message, { cause }), { name: 'HeddleWarning' });
  try {
    host.process.emitWarning(warning);
  } catch {
    // Node refuses an Error of another realm, such as Jest's.
    warn(message);
  }
}

/** Calls back once pending promises have run and the sockets have been read. The result cancels that. */
export function onNextTurn(callback: () => void): () => void {
  if (!host.setImmediate) return after(0, callback);
  const immediate = setImmediate(callback);
  return () => clearImmediate(immediate);
}

/** A timer. The result cancels it. */
export function after(ms: number, callback: () => void): () => void {
  const timer = setTimeout(callback, ms);
  return () => clearTimeout(timer);
}

/** A timer that does not keep the process alive. */
export function inBackground(ms: number, callback: () => void): void {
  (setTimeout(callback, ms) as { unref?(): unknown }).unref?.();
}

/** Unique among processes. `randomUUID` is missing on pages that are served without TLS. */
export function randomId(): string {
  const source = host.crypto ?? builtin('node:crypto')!.webcrypto;
  return toBase64(source.getRandomValues(new Uint8Array(15)));
}

/** A browser has no synchronous hash, and no store that others read, so there the text stands for itself. */
export function digest(text: string): string {
  return builtin('node:crypto')?.createHash('sha256').update(text).digest('base64url') ?? text;
}

export function isBuffer(value: unknown): value is Uint8Array {
  return host.Buffer?.isBuffer(value) ?? false;
}

export function toBase64(bytes: Uint8Array): string {
  if (host.Buffer) return host.Buffer.from(bytes).toString('base64');
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

export function fromBase64(text: string, asBuffer: boolean): Uint8Array {
  if (!host.Buffer) return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const bytes = host.Buffer.from(text, 'base64');
  return asBuffer ? bytes : new Uint8Array(bytes);
}
