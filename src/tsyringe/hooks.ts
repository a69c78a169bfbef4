/**
 * Hooks the containers' shared prototype, which is the only way to see the children that were made before weaving.
 * Containers that are not woven pass straight through, and the last unweave takes the hooks off.
 */

import { unwrapClass } from '../advice/class-notes.js';
import { injectionOrderError } from '../decorators/injection-order.js';
import type { Class } from '../pointcut/member.js';
import { ASPECT } from './grant.js';
import { currentScope, granting } from './granting.js';
import { isDelayed, registrarOf, sharingOf, unsupported } from './internals.js';
import type { Container, DelayedConstructor, Hooked } from './internals.js';
import { Delayed, placements } from './placement.js';
import { arrive, deliver, deliverDelayed, resolution, runStep, Step } from './resolution.js';
import { scopeOf } from './scope.js';

const installed = new WeakMap<object, { users: number; readonly remove: () => void }>();

/** Returns the way to release the hooks. */
export function installHooks(container: Container): () => void {
  let prototype: object = container;
  while (!Object.hasOwn(prototype, 'resolveRegistration')) prototype = Object.getPrototypeOf(prototype) as object;
  let hooks = installed.get(prototype);
  if (!hooks) {
    checkRoute(container);
    installed.set(prototype, (hooks = { users: 0, remove: hook(prototype as Hooked) }));
  }
  hooks.users++;
  return () => {
    if (--hooks.users > 0) return;
    hooks.remove();
    installed.delete(prototype);
  };
}

/** Tries a resolution in a scratch child, to see that it still passes through the methods that are about to be hooked. */
function checkRoute(container: Container): void {
  const probe = container.createChildContainer();
  const passed = new Set<string>();
  for (const name of ['resolveRegistration', 'construct'] as const) {
    const method = Reflect.get(probe, name) as (...args: unknown[]) => unknown;
    const value = (...args: unknown[]): unknown => (passed.add(name), Reflect.apply(method, probe, args));
    Object.defineProperty(probe, name, { value });
  }
  probe.register('probe', { useClass: class {} });
  probe.resolve('probe');
  if (passed.size < 2 || probe.parent !== container) throw unsupported('it resolves in another way');
}

function hook(prototype: Hooked): () => void {
  const { register, resolve, resolveAll, resolveRegistration, construct } = prototype;
  const originals = { register, resolve, resolveAll, resolveRegistration, construct };
  let isRemoved = false;

  const entry = (original: Hooked['resolve']): Hooked['resolve'] =>
    function (...args) {
      const scope = isRemoved ? undefined : currentScope(this, this);
      if (!scope?.isWoven) return original.apply(this, args);
      return runStep(new Step(this, scope, args[0], resolution.step), () => original.apply(this, args));
    };

  const stepOf = (container: Container): Step | undefined =>
    !isRemoved && resolution.step?.container === container ? resolution.step : undefined;

  const hooks: Hooked = {
    resolve: entry(resolve),
    resolveAll: entry(resolveAll),

    register(token, ...rest) {
      const result = register.call(this, token, ...rest);
      if (token !== ASPECT || isRemoved) return result;
      granting.revision++;
      try {
        for (const child of currentScope(this).wovenBelow?.list() ?? []) currentScope(child);
      } catch (error) {
        this._registry.getAll(ASPECT).pop();
        throw error;
      }
      return result;
    },

    resolveRegistration(registration, context) {
      const step = stepOf(this);
      if (!step || step.isInRegistration) return resolveRegistration.call(this, registration, context);
      const { home } = step;
      const sharing = sharingOf(registration);
      if (sharing === 'perContainer' && registration.provider.useFactory) step.home = step.scope;
      else if (sharing !== 'none') step.home = scopeOf(registrarOf(this, step.token, registration));
      step.isInRegistration = true;
      try {
        return deliver(resolveRegistration.call(this, registration, context), step);
      } finally {
        // resolveAll goes on to the next registration in the same step.
        step.home = home;
        step.holds = undefined;
        step.isInRegistration = false;
      }
    },

    construct(type, context) {
      const step = stepOf(this);
      if (!step) return construct.call(this, type, context);
      if (isDelayed(type)) return delay(type, context, step);
      const instance =
        unwrapClass(type as Class) === type
          ? construct.call(this, type, context)
          : constructStandIn(this, type as Class, context);
      return step.isInRegistration ? instance : deliver(instance, step);
    },
  };

  function constructStandIn(container: Container, standIn: Class, context: unknown): unknown {
    if (container.isRegistered(unwrapClass(standIn), true) && (standIn.prototype as object).constructor === standIn) {
      throw injectionOrderError(standIn);
    }
    try {
      return construct.call(container, standIn, context);
    } catch (error) {
      const isUnknown = error instanceof Error && error.message.startsWith('TypeInfo not known');
      // esbuild emits no parameter types, and leaves only what @inject has noted.
      const isDecorated = ['design:paramtypes', 'injectionTokens'].some((key) => Reflect.hasOwnMetadata(key, standIn));
      throw isUnknown && isDecorated ? injectionOrderError(standIn) : error;
    }
  }

  Object.assign(prototype, hooks);
  return () => {
    isRemoved = true;
    // A hook that someone has wrapped in turn stays, and passes through.
    for (const name of Object.keys(hooks) as (keyof Hooked)[]) {
      if (prototype[name] === hooks[name]) Object.assign(prototype, { [name]: originals[name] });
    }
  };
}

/** Makes the proxy as tsyringe does, but resolves its object, whenever that is, as part of what is being built now. */
function delay(type: DelayedConstructor, context: unknown, step: Step): object {
  const delayed = new Delayed(step.home);
  const proxy = type.createProxy((target) =>
    arrive(delayed, step, undefined, () => step.container.resolve(target, context)),
  );
  placements.set(proxy, delayed);
  return step.isInRegistration ? proxy : deliverDelayed(proxy, delayed, step);
}
