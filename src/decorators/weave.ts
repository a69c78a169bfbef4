import { requirePointcuts, resolveAspects, type AspectLike } from '../advice/aspect.js';
import { unwrapClass } from '../advice/class-notes.js';
import { checkOptions } from '../advice/options.js';
import { WeaveTransaction } from '../weaver/core/transaction.js';
import { refreshFamilies } from '../weaver/refresh.js';
import { standInFor, weaveStaticInstances } from '../weaver/features/deep.js';
import { addDeployment, checkMatched, optionsFrom, WEAVE_OPTIONS, type WeaveOptions } from '../weaver/weave.js';
import { stateOf, weaver, type Weaver } from '../weaver/weaver.js';
import { checkInjectionOrder } from './injection-order.js';
import { classDecoratedBy, requireBrackets, type ClassDecoration } from './decorated.js';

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
export function Weave(...aspects: AspectLike[]): ClassDecoration;
export function Weave(...given: object[]): ClassDecoration {
  requireBrackets('@Weave', given);
  const options = optionsFrom<WeaveDecoratorOptions>(given);
  checkOptions('@Weave()', options, { ...WEAVE_OPTIONS, weaver: 'anything' });
  const state = stateOf(options.weaver ?? weaver);
  // An undefined aspect, as a circular import leaves it, must not pass for none.
  const aspects = resolveAspects('aspects' in options ? options.aspects : []);
  requirePointcuts(aspects);

  return (...args) => {
    const decorated = classDecoratedBy('@Weave', args);
    const { type } = decorated;
    if (options.deep && unwrapClass(type) === type) checkInjectionOrder(type);
    // Static initialisers may call its methods, so it is woven now, even if the checks must wait for its static fields.
    const { holders, deployment } = WeaveTransaction.weave((transaction) => {
      const added = addDeployment(type, aspects, options, state, true, transaction);
      state.enroll(added.holders, transaction);
      refreshFamilies(added.holders, transaction);
      if (decorated.whenDefined) transaction.unreachable = undefined;
      else checkMatched(added.deployment, added.holders);
      return added;
    });
    decorated.whenDefined?.(() =>
      WeaveTransaction.weave((transaction) => {
        refreshFamilies(holders, transaction);
        checkMatched(deployment, holders);
      }),
    );
    deployment.report({ requireAll: deployment.isDeep && !options.optional });
    decorated.notes.hasWeave = true;
    if (!deployment.isDeep) return undefined;

    weaveStaticInstances(type);
    const standIn = standInFor(type);
    Object.defineProperty(type.prototype, 'constructor', { value: standIn });
    return standIn as (typeof args)[0];
  };
}
