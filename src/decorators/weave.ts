import { requirePointcuts, resolveAspects, type AspectLike } from '../advice/aspect.js';
import { unwrapClass } from '../advice/lineage.js';
import { checkOptions } from '../advice/options.js';
import { withOrigin } from '../advice/origin.js';
import { WeaveTransaction } from '../weaver/core/transaction.js';
import { refreshFamilies } from '../weaver/refresh.js';
import { targetsFor } from '../weaver/core/target.js';
import { subclassReplacement } from '../weaver/features/deep.js';
import { createDeployment, checkMatched, optionsFrom, WEAVE_OPTIONS, type WeaveOptions } from '../weaver/weave.js';
import { stateOf, weaver, type Weaver } from '../weaver/weaver.js';
import { checkInjectionOrder } from '../weaver/features/injection-order.js';
import { classDecoratedBy, requireParentheses, type ClassDecoration } from './decorated.js';

/** The options of {@link Weave}. */
export interface WeaveDecoratorOptions extends WeaveOptions {
  /** The weaver to enroll in, which also builds and reports on these aspects. The default is {@link weaver}. */
  readonly weaver?: Weaver | undefined;
}

/**
 * Weaves a class in place with these aspects and its ancestors', and enrolls it in the default weaver. It sees only the
 * decorators below it. On a base class, give it `deep`, or subclasses without `@Weave()` of their own go unadvised.
 *
 * @example
 * ```ts
 * @Weave({ aspects: [Authorization], deep: true })
 * abstract class AuthorizingResource {}
 * ```
 */
export function Weave(options: WeaveDecoratorOptions): ClassDecoration;
/**
 * Weaves a class in place with these aspects and its ancestors', and enrolls it in the default weaver. For arrow-
 * function fields and undecorated subclasses, write `@Weave({ aspects, deep: true })`.
 */
export function Weave(...aspects: AspectLike[]): ClassDecoration;
export function Weave(...given: object[]): ClassDecoration {
  requireParentheses('@Weave', given);
  const options = optionsFrom<WeaveDecoratorOptions>(given);
  checkOptions('@Weave()', options, { ...WEAVE_OPTIONS, weaver: 'anything' });
  const state = stateOf(options.weaver ?? weaver);
  // An undefined aspect, as a circular import leaves it, must not pass for none.
  const aspects = resolveAspects('aspects' in options ? options.aspects : []);
  requirePointcuts(aspects);

  const decorator: ClassDecoration = (...args) => {
    const decorated = classDecoratedBy('@Weave', args);
    const { type } = decorated;
    if (options.deep && unwrapClass(type) === type) checkInjectionOrder(type);
    // Static initialisers may call its methods, so it is woven now, even if the checks must wait for its static fields.
    const targets = targetsFor(type);
    const deployment = WeaveTransaction.weave((transaction) => {
      const created = createDeployment(type, aspects, options, state, true);
      state.enroll(targets, transaction, created);
      if (decorated.whenDefined) transaction.deferredError = undefined;
      else checkMatched(created, targets);
      return created;
    });
    decorated.whenDefined?.(() =>
      WeaveTransaction.weave((transaction) => {
        refreshFamilies(targets, transaction);
        checkMatched(deployment, targets);
      }),
    );
    deployment.report({ requireAll: deployment.isDeep && !options.optional });
    decorated.notes.hasWeave = true;
    return deployment.isDeep ? (subclassReplacement(type) as (typeof args)[0]) : undefined;
  };
  return withOrigin('@Weave', decorator);
}
