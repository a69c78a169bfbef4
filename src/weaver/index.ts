/** What code outside the engine may do to the weaver. `inspect.ts` has what it may ask. */

export { LazyAspect } from './core/lazy-aspect.js';
export { Deployment, nextPosition, type Advisor } from './core/deployment.js';
export { isCompiledModule } from './core/method-accessor.js';
export { silenceGapWarnings, reportConstructorCalls } from './diagnostics/report-gaps.js';
export { findUnfinishedWith, ownMarkOf, removeMark, setMark } from './core/marks.js';
export { copyFunction, copyMetadata } from './core/copy-function.js';
export { MatchTracker, type AdviceSummary } from './core/match-tracker.js';
export { createPrivateWeakMap, type PrivateWeakMap } from './core/private-weak-map.js';
export type { Cell } from './core/target.js';
export { WeaveTransaction } from './core/transaction.js';
export { WeakCollection } from './core/weak-collection.js';
export { ContainerPlan } from './features/container-plan.js';
export { prepareSubclass } from './features/deep.js';
export { injectionOrderError } from './features/injection-order.js';
export type { InstancePlan, ShapePlan } from './features/instance-plan.js';
export { instancePlanFor, weaveInstance } from './features/instances.js';
export { enrollClass, enrollMember, enrollModule } from './features/transformed.js';
export { addCell, awaitsAdvice, installEntries, sidesOf } from './features/transformed.js';
export { activateTransform, recordFacts } from './source/facts.js';
export { deployOn, undeployFrom } from './weave.js';
export { checkTarget, Weaver, weaver } from './weaver.js';
export { createWeaving, type Weaving } from './weaving.js';
