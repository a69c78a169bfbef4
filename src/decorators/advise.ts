import type { AspectLike } from '../advice/aspect.js';
import { classesOf, lineageOf } from '../advice/lineage.js';
import { withOrigin } from '../advice/origin.js';
import { internally, type AnyFunction } from '../intrinsics.js';
import { HeddleError } from '../errors.js';
import type { Class } from '../pointcut/member.js';
import { contextOf } from '../weaver/core/member-info.js';
import { attachDirect, directAspects, weaveDirect } from '../weaver/features/direct.js';
import { readProperty } from '../weaver/core/properties.js';
import { withoutAdvice } from '../weaver/core/shadow.js';
import { stateOf, weaver } from '../weaver/weaver.js';
import { decoratedBy, requireParentheses, type MemberDecoration, type DecoratedMember } from './decorated.js';

/**
 * Puts advice on this one method or accessor. It needs no pointcut, no `@Weave` and no registration. On an accessor,
 * the pointcut `get(*)` or `set(*)` picks one half.
 *
 * @example
 * ```ts
 * class FizzResource {
 *   @Advise(before(({ args: [credential] }) => authorize(credential)))
 *   upsertFizz(credential: string) {}
 * }
 * ```
 */
export function Advise(...advice: AspectLike[]): MemberDecoration {
  requireParentheses('@Advise', advice);
  const aspects = directAspects('@Advise()', advice);
  return withOrigin('@Advise', (...args: unknown[]): unknown => {
    const decorated = decoratedBy('@Advise', args);
    if (decorated.on === 'class') {
      throw new HeddleError(
        'ERR_ASPECT',
        `@Advise, or a decorator made with it such as @Retry, is on the class ${decorated.type.name}, but goes on a member. ` +
          "Use @Weave there, as in @Weave(retry({ pointcut: '*' })).",
      );
    }
    const { key, type, owner, isStatic, isPrivate, belongsTo } = decorated;
    if (decorated.on === 'field') {
      throw new HeddleError(
        'ERR_UNWEAVABLE',
        `Advice cannot be put directly on the field ${String(key)}. Make it a method or an accessor, or select it from @Weave({ deep: true }).`,
      );
    }
    const entries = Object.entries(decorated.functions);
    const functions = entries.map(
      ([slot, fn]) => ({ kind: slot === 'value' ? 'method' : (slot as 'get' | 'set'), fn }) as const,
    );
    const findClass = (seen: Class): Class | undefined => lineageOf(seen).find(belongsTo);
    const member = {
      context: contextOf(type, isStatic),
      key,
      owner,
      isPrivate,
      functions,
      getter: getterOf(key),
      findClass,
    };
    const wrappers = weaveDirect(aspects, member, stateOf(weaver).builder.instanceFor);
    learnClass(decorated, wrappers);
    return decorated.replacement(Object.fromEntries(entries.map(([slot], index) => [slot, wrappers[index]])));
  });
}

/** A standard decorator first meets its class when that is defined, for a static member, or else constructed. */
function learnClass({ context, isStatic }: DecoratedMember, wrappers: readonly AnyFunction[]): void {
  let isKnown = false;
  context?.addInitializer(function (this: unknown) {
    if (isKnown) return;
    isKnown = true;
    internally(() => {
      const type = isStatic ? (this as Class) : classesOf(this as object)[0];
      for (const wrapper of wrappers) attachDirect(wrapper, type);
    });
  });
}

/** A standard decorator on a setter is not shown the getter, so that is looked up on the object being written. */
function getterOf(key: PropertyKey): AnyFunction {
  return function () {
    const get = internally(() => readProperty(this as object, key)?.descriptor.get);
    return withoutAdvice(get as AnyFunction | undefined)?.call(this);
  };
}
