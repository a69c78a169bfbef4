import type { Chain, Gate } from './chain.js';
import { closureWrapper } from './closure-chain.js';
import { canGenerate, generatedWrapper } from './generated-chain.js';
import type { AnyFunction } from './intrinsics.js';

let isForbidden = false;
let fromEnvironment: string | undefined;

/** Makes the function that runs a chain. */
export function compile(chain: Chain, gate: Gate): AnyFunction {
  if (!isForbidden && !isSwitchedOff() && canGenerate(chain)) {
    try {
      return generatedWrapper(chain, gate);
    } catch {
      // Runtimes refuse with different errors, and closures do the same job.
      isForbidden = true;
    }
  }
  return closureWrapper(chain, gate);
}

/** Decorators weave while modules load, too early for a function call to reach, so the switch is a global. */
function isSwitchedOff(): boolean {
  const setting =
    (globalThis as { HEDDLE_CODEGEN?: unknown }).HEDDLE_CODEGEN ?? (fromEnvironment ??= readEnvironment());
  return setting === 'off' || setting === false;
}

function readEnvironment(): string {
  try {
    return process.env.HEDDLE_CODEGEN ?? '';
  } catch {
    // There is no process, or no permission to read its environment.
    return '';
  }
}
