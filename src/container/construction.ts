/** Gives an object its container's advice while its constructor is still running. */

import { internally } from '../intrinsics.js';
import type { Class } from '../pointcut/index.js';
import { findUnfinishedWith, reportConstructorCalls, type ContainerPlan, type LazyAspect } from '../weaver/index.js';
import type { AspectBinding } from './aspect-binding.js';
import { instanceFor } from './aspect-instances.js';
import { currentFrame, interrupt, type ResolutionFrame } from './frame.js';
import { injectedIn, prepareInjection } from './injection.js';
import { aspectAmong, bindingsOf } from './resolved-object.js';

/**
 * Weaves a class before its constructor runs, so that the methods which that calls or hands out are advised. Without
 * `isCertain`, the provider may give something else, or an object that exists already.
 */
export function prepareClass(type: Class, frame: ResolutionFrame, isCertain = true): void {
  internally(() => {
    const plan = frame.bindingsFor(frame.home).planForClass(type, frame.token);
    plan?.catchUp();
    plan?.noteBuiltLater();
    if (isCertain) frame.constructing = plan;
  });
}

/** Weaves a class whose objects will be built later, so that `verify()` knows of it. */
export function expectClass(type: Class, frame: ResolutionFrame): void {
  internally(() => frame.bindingsFor(frame.home).planForClass(type, frame.token)?.matchDeclaredFields());
}

/** Takes the place of the mark of the object that a frame is constructing. */
class UnfinishedObject {
  readonly plan: ContainerPlan;
  readonly #frame: ResolutionFrame;

  constructor(plan: ContainerPlan, frame: ResolutionFrame) {
    this.plan = plan;
    this.#frame = frame;
  }

  instanceOf(binding: AspectBinding): LazyAspect | undefined {
    return instanceFor(binding, this.#frame.home, this.#frame.container);
  }

  aspectOf(type: Class): object | undefined {
    return aspectAmong(this, type);
  }

  injected(token: unknown): unknown {
    prepareInjection(this.#frame.home, this.plan, this.#frame.container);
    return injectedIn(this.#frame.home, token);
  }

  /** An aspect cannot be built here if it needs this very object, or a singleton that is waiting for it. */
  readonly prepare = (): boolean => {
    const { plan } = this;
    const needed = internally(() =>
      bindingsOf(plan).filter(({ aspect, deployment }) => aspect.type && plan.selectedBy(deployment)),
    );
    for (let at = 0; at < needed.length; at++) {
      const aspect = internally(() => this.instanceOf(needed[at]!))!;
      if (aspect.instance || (!aspect.isBuilding && interrupt(() => aspect.get()))) continue;
      reportConstructorCalls(plan.context, plan.source.deployments);
      return false;
    }
    return true;
  };
}

findUnfinishedWith((object) => {
  const frame = currentFrame();
  const plan = frame?.constructing;
  return plan && plan.prototype === Reflect.getPrototypeOf(object) ? new UnfinishedObject(plan, frame) : undefined;
});
