import { annotate } from '../advice/annotations.js';
import { HeddleError, show } from '../errors.js';
import type { AnnotationKey, Class } from '../pointcut/member.js';
import { IDENTIFIER } from '../pointcut/parser.js';
import { WeaveTransaction } from '../weaver/core/transaction.js';
import { targetsFor } from '../weaver/core/target.js';
import { refreshFamilies } from '../weaver/refresh.js';
import { decoratedBy, requireParentheses } from './decorated.js';

/** A marker for classes and members, made by {@link annotation}. */
export interface Annotation<Value = undefined> extends AnnotationKey<Value> {
  /** Makes the decorator, for a class or a member. Advice reads the value with `jp.annotation()`. */
  (value?: Value): (target: unknown, keyOrContext?: unknown, descriptor?: object) => void;
}

/**
 * Makes a marker decorator, which `@name` in a pointcut selects. On a class, it has to stand below `@Weave`.
 *
 * @example
 * ```ts
 * const Role = annotation<string>('Role');
 *
 * @Weave(before('@Role', (jp) => requireRole(jp.annotation(Role))))
 * class FizzResource {
 *   @Role('admin') deleteFizz() {}
 * }
 * ```
 */
export function annotation<Value = undefined>(name: string): Annotation<Value> {
  if (typeof name !== 'string' || !IDENTIFIER.test(name)) {
    throw new HeddleError(
      'ERR_ASPECT',
      `annotation() needs a name that a pointcut can spell, such as "Audited", but got ${show(name)}.`,
    );
  }
  const marker = (...given: unknown[]): ((...args: unknown[]) => void) => {
    requireParentheses(`@${name}`, given);
    return (...args) => {
      const decorated = decoratedBy(`@${name}`, args);
      if (decorated.on === 'class' && decorated.notes.hasWeave) {
        throw new HeddleError(
          'ERR_ASPECT',
          `@${name} is above @Weave on ${decorated.type.name}, and @Weave sees only the decorators below it. Move @Weave to the top.`,
        );
      }
      annotate(decorated.notes, decorated.on === 'class' ? {} : decorated, key, given[0]);
      if (decorated.type) reweave(decorated.type);
    };
  };
  const key = Object.assign(marker, { annotationName: name });
  return key;
}

/** A decorator that is called by hand may come after the class has been woven. */
function reweave(type: Class): void {
  // A class that is not woven yet must be left so, since more of its decorators may follow.
  const targets = targetsFor(type);
  const woven = targets.flatMap((target) => (target.isWoven ? target : target.descendants()));
  if (woven.length > 0) WeaveTransaction.weave((transaction) => refreshFamilies(woven, transaction));
}
