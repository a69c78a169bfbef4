/** Advice, aspects and classes, for code outside the engine. */

export { around, before, type Advice } from './advice.js';
export { AspectSet, type ConfiguredAspect } from './aspect-set.js';
export { hasAdviceMethods, isAspect, isAspectClass, requirePointcuts, resolveAspects, resolveEntry } from './aspect.js';
export type { AspectLike, ResolvedAdvice, ResolvedAspect } from './aspect.js';
export type { Call } from './chain/call.js';
export { generateFunction } from './chain/code-generation.js';
export { allFlowsOf } from './chain/control-flow.js';
export { Rank, runsOn, type AdviceUse, type AspectInstanceFactory, type Interceptor } from './chain/interceptor.js';
export { keepExtras } from './chain/promise-extras.js';
export { isPromise, rejected, resolved, waitFor } from './chain/promises.js';
export { whenSettled } from './chain/settlement.js';
export { isAnyTokenNeeded, tokensOf } from './injection.js';
export type { JoinPoint, ProceedingJoinPoint } from './join-point.js';
export {
  classesOf,
  classWithPrototype,
  learnClass,
  lineageOf,
  parentsOf,
  sideOf,
  unwrapClass,
  visible,
} from './lineage.js';
export { checkOptions } from './options.js';
export { isRecordingOrigins, recordOrigins, type DecoratorOrigin } from './origin.js';
