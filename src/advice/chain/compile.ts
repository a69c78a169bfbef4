import type { AnyFunction } from '../../intrinsics.js';
import type { Chain, Gate } from './chain.js';
import { closureWrapper } from './closure-chain.js';
import { generatedWrapper } from './generated-chain.js';

/** Makes the function that runs a chain. Without a gate the chain never changes, so its caller looks it up each time. */
export function compile(chain: Chain, gate: Gate = { current: chain, forward: () => undefined }): AnyFunction {
  return generatedWrapper(chain, gate) ?? closureWrapper(chain, gate);
}
