/** Says which kind of fault a {@link HeddleError} reports. */
export type HeddleErrorCode =
  | 'ERR_POINTCUT_SYNTAX'
  | 'ERR_NO_MATCH'
  | 'ERR_UNWEAVABLE'
  | 'ERR_ASYNC_ADVICE'
  | 'ERR_ASPECT'
  | 'ERR_CONFIG'
  | 'ERR_LIMIT';

/** Every error that Heddle raises. Branch on `code`; the message names the cause and the fix, and may be reworded. */
export class HeddleError extends Error {
  /** The kind of error. Branch on this, since the message may be reworded. */
  readonly code: HeddleErrorCode;

  /** The message should name the cause and the fix. */
  constructor(code: HeddleErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  static {
    Object.defineProperty(this.prototype, 'name', { value: 'HeddleError', writable: true, configurable: true });
  }
}

/** Names a wrong value in a message, without running any of its code. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === 'function') return value.name ? `the function ${value.name}` : 'a function';
  if (Array.isArray(value)) return 'an array';
  if (value instanceof Promise) return 'a promise';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Tells of a fault that must not stop the program. */
export function warn(message: string): void {
  const { process } = globalThis as Partial<typeof globalThis>;
  if (process?.emitWarning) process.emitWarning(message, 'HeddleWarning');
  else console.warn(`HeddleWarning: ${message}`);
}

/** A container's token, as a program would write it. */
export function showToken(token: unknown): string {
  return typeof token === 'function' && token.name ? token.name : show(token);
}
