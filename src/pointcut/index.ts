/** The pointcut language, for code outside the engine. */

export { pathGlob } from './glob.js';
export { FAILS, Matcher, typeTest } from './matcher.js';
export type { Class, Member, MemberKind } from './member.js';
export { checkPointcutName, expand, type NamedPointcuts } from './named.js';
export { toPointcut, type ParsedPointcut, type PointcutLike } from './pointcut.js';
export { print, printPattern, printType } from './printer.js';
export { allNodes, childrenOf, type Node } from './tree.js';
