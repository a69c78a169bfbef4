import type { ResolvedAspect } from '../../advice/aspect.js';
import type { AspectInstanceFactory } from '../../advice/chain/interceptor.js';
import { lineageOf } from '../../advice/lineage.js';
import { HeddleError } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { LazyAspect } from './lazy-aspect.js';
import { markOf } from './marks.js';
import { constructorParamNamesOf } from '../source/param-names.js';

/** A weaver's aspect instances. Each is built on first use, so the way to build it can be given after classes are defined. */
export class AspectBuilder {
  build: ((type: Class<object>) => unknown) | undefined;
  readonly #factories = new WeakMap<Class, AspectInstanceFactory>();

  readonly instanceFor = (aspect: ResolvedAspect): AspectInstanceFactory => {
    const type = aspect.type!;
    if (!this.#factories.has(type)) this.#factories.set(type, this.#factoryFor(aspect, type));
    return this.#factories.get(type)!;
  };

  #factoryFor(aspect: ResolvedAspect, type: Class<object>): AspectInstanceFactory {
    const lazy = new LazyAspect(aspect, () => (this.build ? this.build(type) : construct(aspect)));
    const sole = new SoleInstance();
    let followsContainers = false;
    let isPerRequest: (() => boolean) | undefined;
    const ownInstance = (receiver: unknown): object => {
      if (typeof receiver !== 'function' || !isPerRequest?.()) return lazy.get();
      throw new HeddleError(
        'ERR_ASPECT',
        `${aspect.name} is built for each request, and a static method belongs to none, so it would act for the wrong one. ` +
          'Make it an instance method, or add && !static(*) to the pointcut.',
      );
    };
    const factory = (receiver: unknown): object =>
      followsContainers ? (markOf(receiver)?.aspectOf(type) ?? ownInstance(receiver)) : (sole.instance ??= lazy.get());
    const followContainers = (test?: () => boolean): void => {
      followsContainers = true;
      isPerRequest = test ?? isPerRequest;
      sole.instance = undefined;
    };
    const fault = (): HeddleError | undefined => (lazy.instance || this.build ? undefined : needsArguments(aspect));
    return Object.assign(factory, { sole, followContainers, fault });
  }
}

/** A class of its own, so that V8 can take the property for a constant until a container takes over. */
class SoleInstance {
  declare instance: object | undefined;
}

function construct(aspect: ResolvedAspect): object {
  const fault = needsArguments(aspect);
  if (fault) throw fault;
  return new (aspect.type as new () => object)();
}

function needsArguments({ name, type }: ResolvedAspect): HeddleError | undefined {
  // A class with no constructor of its own has length 0, whatever its parent needs.
  const declaring = lineageOf(type!).find(
    (each) => constructorParamNamesOf(each) === constructorParamNamesOf(type!) && each.length > 0,
  );
  if (type!.length === 0 && !declaring) return undefined;
  return new HeddleError(
    'ERR_ASPECT',
    `The constructor of ${name} needs arguments. Give an instance instead, register it in a woven container, ` +
      'or first say how to build it: weaver.resolveWith((type) => container.resolve(type)).',
  );
}
