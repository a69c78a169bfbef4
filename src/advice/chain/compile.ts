import type { Chain, Gate } from './chain.js';
import { closureWrapper } from './closure-chain.js';
import { canGenerate, generatedWrapper } from './generated-chain.js';
import type { AnyFunction } from '../../intrinsics.js';

let isForbidden = false;
let fromEnvironment: string | undefined;

/** Makes the function that runs a chain. */
export function compile(chain: Chain, gate: Gate): AnyFunction {
  const generated = canGenerate(chain) ? tryGenerating(() => generatedWrapper(chain, gate)) : undefined;
  return generated ?? closureWrapper(chain, gate);
}

/** Gives nothing where code generation is switched off or forbidden. */
export function tryGenerating(generate: () => AnyFunction): AnyFunction | undefined {
  if (isForbidden || isSwitchedOff()) return undefined;
  try {
    return generate();
  } catch {
    // Runtimes refuse with different errors, and closures do the same job.
    isForbidden = true;
    return undefined;
  }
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
