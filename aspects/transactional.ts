import { Advise, around, type Advice, type MemberDecoration } from 'heddle';
import { currentSignal } from './calls/deadline.js';
import { proceedWhole } from './calls/whole-call.js';
import { badOptions, declare, having, oneOf, type CommonOptions } from './options.js';
import { hasAsyncContext } from './runtime/async-context.js';
import type { TransactionAdapter } from './transactions/adapter.js';
import { Scope, scopeOf } from './transactions/scope.js';

/** The options of {@link transactional}. */
export interface TransactionalOptions extends CommonOptions {
  /** The database, such as `pgAdapter(pool)`. */
  readonly adapter: TransactionAdapter;
  /**
   * What to do inside a transaction: `join` it, which is the default, begin a `new` one on another connection, or run
   * `nested` in a savepoint. Outside a transaction, all three begin one.
   */
  readonly propagation?: 'join' | 'new' | 'nested' | undefined;
}

/**
 * Runs a method in a transaction, which commits if the method succeeds and rolls back if it fails or times out. If a
 * call that joined it has failed, it rolls back with `ERR_ROLLED_BACK` even so. The default order is 700.
 */
export function transactional(options: TransactionalOptions): Advice {
  const settings = declare('transactional', options, {
    order: 700,
    needs: { adapter: having('a transaction adapter, such as pgAdapter(pool)', 'begin') },
    takes: { propagation: oneOf('join', 'new', 'nested') },
  });
  if (!hasAsyncContext()) {
    throw badOptions('transactional needs AsyncLocalStorage, which this runtime lacks. Run it on Node, Bun or Deno.');
  }
  const { adapter, propagation = 'join' } = options;
  return around(
    options.pointcut,
    async (jp) => {
      currentSignal()?.throwIfAborted();
      const work = (): unknown => proceedWhole('transactional', jp);
      const outer = propagation === 'new' ? undefined : scopeOf(adapter)?.live;
      if (!outer) return new Scope(adapter, await adapter.begin(), jp.signature).own(work);
      return propagation === 'join' ? outer.join(jp.signature, work) : outer.nest(jp.signature, work);
    },
    settings,
  );
}

/** {@link transactional} on one method. */
export function Transactional(options: TransactionalOptions): MemberDecoration {
  return Advise(transactional(options));
}
