import type { ResolvedAspect } from '../../advice/aspect.js';
import type { AspectInstanceFactory } from '../../advice/chain/interceptor.js';
import { lineageOf } from '../../advice/lineage.js';
import { HeddleError, show } from '../../errors.js';
import { isObject } from '../../intrinsics.js';
import type { Class } from '../../pointcut/member.js';
import { constructorParamNamesOf } from '../source/param-names.js';

/** One instance of an aspect class, built when it is first needed. Weavers and containers both use it. */
export class LazyAspect {
  /** Only declared: V8 takes a property that is written once for a constant. */
  declare instance: object | undefined;
  isBuilding = false;
  readonly #aspect: ResolvedAspect;
  /** Dropped once it has run, so that a woven object does not keep its container alive. */
  #build: (() => unknown) | undefined;

  constructor(aspect: ResolvedAspect, build: () => unknown) {
    this.#aspect = aspect;
    this.#build = build;
  }

  get factory(): AspectInstanceFactory {
    return Object.assign(() => this.get(), { sole: this });
  }

  get(): object {
    return (this.instance ??= this.#create());
  }

  #create(): object {
    const { name, advice } = this.#aspect;
    if (this.isBuilding) {
      throw new HeddleError(
        'ERR_ASPECT',
        `Building ${name} calls a method that ${name} advises. Move that call out of its constructor, or leave the method out of its pointcut.`,
      );
    }
    this.isBuilding = true;
    try {
      const built = this.#build!();
      const lacking = advice.find(({ key }) => !isObject(built) || typeof Reflect.get(built, key!) !== 'function');
      if (lacking) {
        throw new HeddleError(
          'ERR_ASPECT',
          `Building ${name} gave ${show(built)}, which has no method ${String(lacking.key)}. Return an instance of the aspect, at once.`,
        );
      }
      this.#build = undefined;
      return built as object;
    } finally {
      this.isBuilding = false;
    }
  }
}

/** A weaver's aspect instances. Each is built on first use, so the way to build it can be given after classes are defined. */
export class AspectBuilder {
  build: ((type: Class<object>) => unknown) | undefined;
  readonly #factories = new WeakMap<Class, AspectInstanceFactory>();

  readonly instanceFor = (aspect: ResolvedAspect): AspectInstanceFactory => {
    const type = aspect.type!;
    if (!this.#factories.has(type)) {
      this.#factories.set(
        type,
        new LazyAspect(aspect, () => (this.build ? this.build(type) : construct(aspect))).factory,
      );
    }
    return this.#factories.get(type)!;
  };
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
