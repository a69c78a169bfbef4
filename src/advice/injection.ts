/** The tokens that an advice takes from the container of the object that it runs on. */

import type { Advice, FunctionAdvice } from './advice.js';
import type { Declaration } from './declaration.js';

const NONE: readonly never[] = [];
/** Most programs have none. */
let tokensOfAdvice: WeakMap<Declaration, readonly unknown[]> | undefined;

/** Declares what an advice will ask of `injectedFor`, so that `verify()` can check that it is registered. */
export function needsTokens(advice: Advice, tokens: readonly unknown[]): void {
  if (tokens.length > 0) (tokensOfAdvice ??= new WeakMap()).set((advice as FunctionAdvice).declaration, tokens);
}

export function tokensOf(declaration: Declaration): readonly unknown[] {
  return tokensOfAdvice?.get(declaration) ?? NONE;
}

export function isAnyTokenNeeded(): boolean {
  return tokensOfAdvice !== undefined;
}
