import { Advise, around, HeddleError } from 'heddle';
import type { Advice, JoinPoint, MemberDecoration, ProceedingJoinPoint } from 'heddle';
import { currentDeadline } from './calls/deadline.js';
import { start } from './calls/results.js';
import { injecting, isInjected, ObjectOption, type Injected } from './injected.js';
import { badOptions, declare, flag, having, oneOf, type CommonOptions } from './options.js';
import { hasAsyncContext } from './runtime/async-context.js';
import type { BeginOptions, IsolationLevel, TransactionAdapter } from './transactions/adapter.js';
import { proceedToEnd } from './transactions/finished-result.js';
import { isolationLevel } from './transactions/isolation.js';
import { Scope, scopes } from './transactions/scope.js';
import { injectedAdapters } from './transactions/twins.js';

/** The options of {@link transactional}. */
export interface TransactionalOptions extends CommonOptions {
  /** The database, such as `pgAdapter(pool)` or `prismaAdapter(prisma)`. */
  readonly adapter: TransactionAdapter | Injected;
  /**
   * What to do inside a transaction: `join` it, which is the default, begin a `new` one on another connection, or run
   * `nested` in a savepoint. Outside a transaction, those three begin one. `mandatory` joins, and is an error outside a
   * transaction. `never` begins none, and is an error inside one.
   */
  readonly propagation?: 'join' | 'new' | 'nested' | 'mandatory' | 'never' | undefined;
  /** The level of a transaction that the call begins. It is an error to join one that has another. */
  readonly isolation?: IsolationLevel | undefined;
  /** Has the database refuse writes in a transaction that the call begins. */
  readonly readOnly?: boolean | undefined;
}

/**
 * Runs a method in a transaction, which commits if the method succeeds and rolls back if it fails or times out. If a
 * call that joined it has failed, it rolls back with `ERR_ROLLED_BACK` even so. The default order is 700.
 */
export function transactional(options: TransactionalOptions): Advice {
  const adapters = new ObjectOption<TransactionAdapter>(
    'transactional',
    'adapter',
    having('a transaction adapter, such as pgAdapter(pool)', 'begin'),
  );
  const settings = declare('transactional', options, {
    order: 700,
    needs: { adapter: adapters.rule },
    takes: {
      propagation: oneOf('join', 'new', 'nested', 'mandatory', 'never'),
      isolation: isolationLevel(),
      readOnly: flag,
    },
  });
  if (!hasAsyncContext()) {
    throw badOptions('transactional needs AsyncLocalStorage, which this runtime lacks. Run it on Node, Bun or Deno.');
  }
  const { propagation = 'join', isolation, readOnly } = options;
  const asked = (['isolation', 'readOnly'] as const).filter((name) => options[name]);
  if (propagation === 'never' && asked.length > 0) {
    throw badOptions(`With propagation: 'never' there is no transaction for ${asked[0]} to apply to. Leave it out.`);
  }
  const adapterFor = adapters.use(options.adapter, (adapter) => {
    requireHonoured(adapter, asked);
    if (isInjected(options.adapter)) injectedAdapters.add(adapter);
    return adapter;
  });
  const begin = async (adapter: TransactionAdapter, jp: ProceedingJoinPoint): Promise<unknown> => {
    const transaction = await (adapter.supports
      ? adapter.begin({ isolation, readOnly, signal: currentDeadline()?.signal })
      : adapter.begin());
    const inForce = { isolation: isolation ?? transaction.isolation, readOnly };
    return new Scope(adapter, transaction, jp.signature, inForce).own(() => proceedToEnd(jp));
  };
  const advice = around(
    options.pointcut,
    async (jp) => {
      const adapter = adapterFor(jp.target);
      currentDeadline()?.throwIfAborted();
      const outer = propagation === 'new' ? undefined : scopes.of(adapter)?.live;
      if (propagation === 'never') {
        if (outer) throw misplaced(jp, `was called in the transaction of ${outer.signature}`, propagation);
        return scopes.run(adapter, undefined, () => start(jp.proceed()));
      }
      if (outer) {
        requireCompatible(jp, { isolation, readOnly }, outer);
        if (propagation === 'nested') return outer.nest(jp.signature, () => proceedToEnd(jp));
        // The transaction outlasts this call, so its caller can still read a stream inside it.
        return outer.join(jp.signature, () => start(jp.proceed()));
      }
      if (propagation === 'mandatory') throw misplaced(jp, 'was called outside any transaction', propagation);
      if (scopes.of(adapter)?.live) return begin(adapter, jp);
      // A transaction that has ended is left behind, or a method that schedules itself would keep all of its earlier ones.
      return scopes.run(adapter, undefined, () => begin(adapter, jp));
    },
    settings,
  );
  return injecting(advice, options.adapter);
}

/** {@link transactional} on one method. */
export function Transactional(options: TransactionalOptions): MemberDecoration {
  return Advise(transactional(options));
}

function requireHonoured({ supports }: TransactionAdapter, asked: readonly ('isolation' | 'readOnly')[]): void {
  const name = asked.find((each) => !supports?.includes(each));
  if (!name) return;
  throw badOptions(
    `The adapter of transactional does not support ${name}. Have its begin(options) apply that, and list '${name}' in its supports.`,
  );
}

function requireCompatible({ signature }: JoinPoint, wanted: BeginOptions, outer: Scope): void {
  const { isolation, readOnly } = outer.options;
  let conflict: string;
  if (wanted.isolation && wanted.isolation !== isolation) {
    conflict = `asks for the isolation ${wanted.isolation}, but the transaction of ${outer.signature} has ${isolation ?? "the database's default"}`;
  } else if (wanted.readOnly === false && readOnly) {
    conflict = `has readOnly: false, but the transaction of ${outer.signature} is read-only`;
  } else return;
  throw new HeddleError('ERR_ASPECT', `${signature} ${conflict}. Give both the same, or use propagation: 'new'.`);
}

function misplaced({ signature }: JoinPoint, problem: string, propagation: 'mandatory' | 'never'): HeddleError {
  const fix = propagation === 'never' ? 'Call it before that, or from afterCommit.' : 'Make its caller transactional.';
  return new HeddleError('ERR_ASPECT', `${signature} has propagation: '${propagation}', but ${problem}. ${fix}`);
}
