import type { ResolvedAspect } from '../../advice/aspect.js';
import type { AspectInstanceFactory } from '../../advice/chain/interceptor.js';
import { HeddleError, show } from '../../errors.js';
import { isObject } from '../../intrinsics.js';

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
