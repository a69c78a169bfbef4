import { HeddleError, before, weave, type PointcutLike } from 'heddle';
import { expect, vi } from 'vitest';

/** Runs `work`, and returns the message of the HeddleError that it must throw. */
export function failure(code: string, work: () => unknown): string {
  let thrown: unknown = 'nothing was thrown';
  try {
    work();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(HeddleError);
  expect(thrown).toMatchObject({ code });
  return (thrown as Error).message;
}

/** A log, and before-advice that writes `label:member` to it. */
export function recorder() {
  const log: string[] = [];
  const mark = (label: string, pointcut: PointcutLike = '*', options = {}) =>
    before(pointcut, (jp) => void log.push(`${label}:${jp.name}`), { name: label, ...options });
  return { log, mark, take: () => log.splice(0) };
}

/** Weaves a target for a moment, and returns what `use` called that the pointcut selected. */
export function selected<T extends object>(target: T, pointcut: PointcutLike, use: (target: T) => void): string[] {
  const names: string[] = [];
  const weaving = weave(target, { aspects: before(pointcut, (jp) => void names.push(jp.name)), optional: true });
  try {
    use(target);
  } finally {
    weaving.unweave();
  }
  return names;
}

export const tick = () => new Promise((resolve) => setTimeout(resolve, 1));

/** Collects the rejections that go unhandled while `work` runs. */
export async function unhandledDuring(work: () => unknown): Promise<unknown[]> {
  const listeners = process.listeners('unhandledRejection');
  const reasons: unknown[] = [];
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', (reason) => reasons.push(reason));
  try {
    await work();
    await tick();
    await tick();
  } finally {
    process.removeAllListeners('unhandledRejection');
    for (const listener of listeners) process.on('unhandledRejection', listener);
  }
  return reasons;
}

export async function isCollected(reference: WeakRef<object>): Promise<boolean> {
  for (let round = 0; round < 20; round++) {
    await tick();
    globalThis.gc!();
    await tick();
    if (!reference.deref()) return true;
  }
  return false;
}

/** The messages of the warnings that are given while `work` runs, and just after. */
export async function warningsOf(work: () => unknown): Promise<string[]> {
  const emit = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  try {
    await work();
    await tick();
    return emit.mock.calls.map(([warning]) => (typeof warning === 'string' ? warning : warning.message));
  } finally {
    emit.mockRestore();
  }
}
