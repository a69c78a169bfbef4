/**
 * Stubs, spies on and verifies anything that a pointcut can select, under any test runner.
 *
 * @module heddle/testing
 */

export { arg, type ArgumentMatcher } from './arg.js';
export type { CallOutcome, RecordedCall } from './call-log.js';
export type { Interaction } from './interaction.js';
export { memoryAdapter, type MemoryAdapter, type RecordedTransaction } from './memory-adapter.js';
export { mock } from './mock.js';
export { restoreAll, spy, type Spy } from './spy.js';
