import type { ResolvedAspect } from '../../advice/aspect.js';
import { isObject } from '../../intrinsics.js';
import { soleInstance, type AspectInstanceFactory } from '../../advice/chain/interceptor.js';
import { HeddleError, show } from '../../errors.js';
import type { Class } from '../../pointcut/member.js';
import { lineageOf } from '../../advice/class-notes.js';
import { constructorParamNamesOf } from '../source/param-names.js';

/** Builds each aspect class once, on first use, so that the way to build it can be given after classes are defined. */
export class AspectBuilder {
  build: ((type: Class<object>) => unknown) | undefined;
  readonly #instances = new WeakMap<Class, () => object>();

  readonly instanceFor = (aspect: ResolvedAspect): (() => object) & AspectInstanceFactory => {
    const type = aspect.type!;
    let instanceOf = this.#instances.get(type);
    if (!instanceOf) this.#instances.set(type, (instanceOf = this.#lazily(aspect)));
    return instanceOf;
  };

  #lazily(aspect: ResolvedAspect): () => object {
    let isBuilding = false;
    const create = (): object => {
      if (isBuilding) {
        throw new HeddleError(
          'ERR_ASPECT',
          `Building ${aspect.name} calls a method that ${aspect.name} advises. Move that call out of its constructor, or leave the method out of its pointcut.`,
        );
      }
      isBuilding = true;
      try {
        return checkInstance(aspect, this.build ? this.build(aspect.type!) : construct(aspect));
      } finally {
        isBuilding = false;
      }
    };
    return soleInstance(create);
  }
}

function construct({ name, type }: ResolvedAspect): object {
  // A class with no constructor of its own has length 0, whatever its parent needs.
  const declaring = lineageOf(type!).find(
    (each) => constructorParamNamesOf(each) === constructorParamNamesOf(type!) && each.length > 0,
  );
  if (type!.length === 0 && !declaring) return new (type as new () => object)();
  throw new HeddleError(
    'ERR_ASPECT',
    `The constructor of ${name} needs arguments. Give an instance instead, register it in a woven container, ` +
      'or first say how to build it: weaver.resolveWith((type) => container.resolve(type)).',
  );
}

export function checkInstance({ name, advice }: ResolvedAspect, instance: unknown): object {
  const lacking = advice.find(({ key }) => !isObject(instance) || typeof Reflect.get(instance, key!) !== 'function');
  if (!lacking) return instance as object;
  throw new HeddleError(
    'ERR_ASPECT',
    `Building ${name} gave ${show(instance)}, which has no method ${String(lacking.key)}. Return an instance of the aspect, at once.`,
  );
}
