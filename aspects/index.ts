/**
 * Ready-made aspects. Each is a function, a decorator, and a name for `use` in config, all with the same options.
 *
 * @module heddle/aspects
 */

export { authorize, Authorize, type AuthorizeOptions } from './authorize.js';
export { cache, Cache, type CacheOptions } from './cache.js';
export type { CacheStore } from './caching/store.js';
export { CallError, type CallErrorCode, type ValidationIssue } from './call-error.js';
export { currentSignal } from './calls/deadline.js';
export { circuitBreaker, CircuitBreaker, type CircuitBreakerOptions, type CircuitEvent } from './circuit-breaker.js';
export { concurrencyLimit, ConcurrencyLimit, type ConcurrencyLimitOptions } from './concurrency-limit.js';
export { evict, Evict, type EvictOptions } from './evict.js';
export { fallback, Fallback, type FallbackOptions } from './fallback.js';
export { httpErrorOf, type HttpError } from './http-error.js';
export { injected, type Injected } from './injected.js';
export { log, Log, type Logger, type LogOptions } from './log.js';
export { onChange, OnChange, type OnChangeOptions } from './on-change.js';
export type { CommonOptions, KeyFunction } from './options.js';
export { rateLimit, RateLimit, type RateLimitOptions } from './rate-limit.js';
export { retry, Retry, type RetryOptions } from './retry.js';
export { timeout, Timeout, type TimeoutOptions } from './timeout.js';
export { trace, Trace, type TraceOptions } from './trace.js';
export { transactional, Transactional, type TransactionalOptions } from './transactional.js';
export type {
  AdapterOptions,
  BeginOptions,
  DatabaseAdapter,
  IsolationLevel,
  Transaction,
  TransactionAdapter,
} from './transactions/adapter.js';
export { drizzleAdapter } from './transactions/adapters/drizzle.js';
export { knexAdapter } from './transactions/adapters/knex.js';
export { kyselyAdapter } from './transactions/adapters/kysely.js';
export { pgAdapter, type PgClient, type PgPool } from './transactions/adapters/pg.js';
export { prismaAdapter } from './transactions/adapters/prisma.js';
export { typeormAdapter } from './transactions/adapters/typeorm.js';
export { afterCommit, afterRollback, currentTransaction } from './transactions/current.js';
export { validate, Validate, type ValidateOptions } from './validate.js';
