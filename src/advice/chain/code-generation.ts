import type { AnyFunction } from '../../intrinsics.js';

let isForbidden = false;
let fromEnvironment: string | undefined;
let serial = 0;

/** Whether it is worth writing source for `generateFunction`. */
export function mayGenerate(): boolean {
  // Decorators weave while modules load, too early for a function call to reach, so the switch is a global.
  const setting =
    (globalThis as { HEDDLE_CODEGEN?: unknown }).HEDDLE_CODEGEN ?? (fromEnvironment ??= readEnvironment());
  return !isForbidden && setting !== 'off' && setting !== false;
}

/**
 * Runs a function body with these variables. Gives nothing where code generation is switched off or forbidden. In a
 * stack trace, its frames are in `heddle:<name>`.
 */
export function generateFunction<Result = AnyFunction>(
  name: 'advice' | 'entry' | 'dispatch' | 'drift',
  variables: object,
  body: string,
): Result | undefined {
  if (!mayGenerate()) return undefined;
  // V8 shares type feedback between equal sources, hence the serial number.
  const source = `'use strict'; // ${serial++}\n${body}\n//# sourceURL=heddle:${name}`;
  let load: (...values: unknown[]) => Result;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    load = new Function(...Object.keys(variables), source) as typeof load;
  } catch (error) {
    // Runtimes refuse with different errors. These two mean a fault in the source, and a full stack.
    if (/^(Syntax|Range)Error$/.test((error as Error).name)) throw error;
    isForbidden = true;
    return undefined;
  }
  return load(...(Object.values(variables) as unknown[]));
}

function readEnvironment(): string {
  try {
    return process.env.HEDDLE_CODEGEN ?? '';
  } catch {
    // There is no process, or no permission to read its environment.
    return '';
  }
}
