/// <reference lib="esnext.disposable" preserve="true" />

import { WeaveTransaction } from './core/transaction.js';

/** The handle of one weave. */
export interface Weaving<Target = unknown> extends Disposable {
  /** What was woven. With `deep`, this is the class that replaces it, which is the one to construct and extend. */
  readonly target: Target;
  /** Takes this weaving's advice off again. It works in any order, and twice. */
  unweave(): void;
}

export function createWeaving<Target>(target: Target, undo: (transaction: WeaveTransaction) => void): Weaving<Target> {
  let pending: typeof undo | undefined = undo;
  const unweave = (): void => {
    if (pending) WeaveTransaction.unweave(pending);
    pending = undefined;
  };
  // Compilers fall back on this key where the runtime has no Symbol.dispose.
  const dispose: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
  return { target, unweave, [dispose]: unweave };
}
