/**
 * Aspects, pointcuts and the weaver.
 *
 * @module heddle
 */

import './polyfills.js';

export { after, afterReturning, afterThrowing, around, before, type Advice, type Nothing } from './advice/advice.js';
export type { AspectLike } from './advice/aspect.js';
export type { AdviceKind, AdviceOptions } from './advice/declaration.js';
export { introduce, type Introduction } from './advice/introduction.js';
export type { JoinPoint, JoinPointOf, ProceedingJoinPoint, ProceedingJoinPointOf } from './advice/join-point.js';
export { Advise } from './decorators/advise.js';
export { annotation, type Annotation } from './decorators/annotation.js';
export {
  After,
  AfterReturning,
  AfterThrowing,
  Around,
  Aspect,
  Before,
  type AspectOptions,
} from './decorators/aspect.js';
export type { ClassDecoration, MemberDecoration } from './decorators/decorated.js';
export { Weave, type WeaveDecoratorOptions } from './decorators/weave.js';
export { HeddleError, type HeddleErrorCode } from './errors.js';
export type { MemberDescription, MemberKind } from './pointcut/member.js';
export { pointcut, type Pointcut, type PointcutLike } from './pointcut/pointcut.js';
export { on, type TypedPointcut } from './pointcut/typed.js';
export { advise } from './weaver/advise.js';
export { explain, type Explanation } from './weaver/explain.js';
export type { AdviceSummary } from './weaver/core/match-tracker.js';
export { weave, type WeaveOptions } from './weaver/weave.js';
export { Weaver, weaver } from './weaver/weaver.js';
export type { Weaving } from './weaver/weaving.js';
