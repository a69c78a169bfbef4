import type { AnyFunction } from '../../intrinsics.js';
import type { Chain, Gate } from './chain.js';
import { closureWrapper } from './closure-chain.js';
import { generatedFactory, type Factory } from './generated-chain.js';

/** Makes the function that runs a chain. Without a gate the chain never changes, so its caller looks it up each time. */
export function compile(
  chain: Chain,
  gate: Gate = { current: chain, forward: () => undefined },
  isShared = true,
): AnyFunction {
  return compilerFor(chain, isShared)(chain, gate);
}

/** It also serves the chains that differ from this one only in their body. Code that is not shared is slow to make. */
export function compilerFor(chain: Chain, isShared = true): Factory {
  return generatedFactory(chain, isShared) ?? closureWrapper;
}
