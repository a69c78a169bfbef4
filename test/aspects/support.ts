import { onTestFinished, vi } from 'vitest';

export const sleep = (ms: number) => new Promise<void>((resolve) => setTimeout(resolve, ms));

/** A promise that the test settles. */
export function gate<Value = void>() {
  let open!: (value: Value) => void;
  let fail!: (error: unknown) => void;
  const promise = new Promise<Value>((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { promise, open, fail };
}

/** The value or the error, so that a rejection is handled while the test moves the clock. */
export const outcome = (promise: Promise<unknown>): Promise<any> => promise.catch((error) => error);

/** `toFake` narrows what is held still. */
export function fakeTimers(toFake?: ('setTimeout' | 'clearTimeout')[]): void {
  vi.useFakeTimers(toFake && { toFake });
  onTestFinished(() => void vi.useRealTimers());
}

/** Collects the process's warnings until the test ends. */
export function warnings(): string[] {
  const seen: string[] = [];
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation((warning) => void seen.push(String(warning)));
  onTestFinished(() => spy.mockRestore());
  return seen;
}
