import type { ResolvedAspect } from '../advice/aspect.js';
import type { AspectInstanceFactory, Position } from '../advice/chain/interceptor.js';
import { HeddleError, messageOf } from '../errors.js';
import { checkInstance } from '../weaver/core/aspect-builder.js';
import { Deployment } from '../weaver/core/deployment.js';
import type { MatchTracker } from '../weaver/core/match-tracker.js';
import { isPerContainer, newContext, sharingOf, type Container, type Registration } from './internals.js';

/** The token under which a container's aspects are registered, before or after `weaveContainer`. */
export const ASPECT: unique symbol = Symbol.for('heddle.aspect');

export interface GrantTerms {
  readonly position: Position;
  readonly tracker: MatchTracker;
  /** The `ASPECT` registration that it came by, if it says how to build the aspect. */
  readonly registration: Registration | undefined;
  readonly isActive: () => boolean;
  /** Whether sibling containers that register this class all use this one grant. */
  readonly isPooled: boolean;
  /** Finds the instance for the container that an object was resolved for. */
  readonly instanceByObject: (grant: Grant, target: unknown) => object;
}

/** One aspect that a container has been given. */
export class Grant {
  readonly aspect: ResolvedAspect;
  readonly deployment: Deployment;
  readonly terms: GrantTerms;
  /** Set once there is one instance for all objects. */
  onlySlot: Slot | undefined;
  hasWarned = false;
  #isScoped: boolean | undefined;

  constructor(aspect: ResolvedAspect, terms: GrantTerms) {
    this.aspect = aspect;
    this.terms = terms;
    const instanceOf: AspectInstanceFactory = (target) => this.onlySlot?.get() ?? terms.instanceByObject(this, target);
    this.deployment = new Deployment([aspect], {
      position: terms.position,
      tracker: terms.tracker,
      instanceFor: () => instanceOf,
    });
  }

  /** Whether each container builds its own. It is settled on first need, so that the class may be registered late. */
  isScoped(container: Container): boolean {
    const { type } = this.aspect;
    if (!type) return false;
    return (this.#isScoped ??= [this.terms.registration, container.getRegistration(type)].some(isPerContainer));
  }

  get isKnownScoped(): boolean {
    return this.#isScoped === true;
  }

  build(container: Container): unknown {
    const type = this.aspect.type!;
    const { registration } = this.terms;
    if (registration?.provider.useFactory) return registration.provider.useFactory(container);
    const isSame = ({ provider }: Registration): boolean =>
      provider === registration?.provider || provider.useClass === type;
    const own = registration && container._registry.getAll(ASPECT).find(isSame);
    if (own && sharingOf(own) !== 'none') return container.resolveRegistration(own, newContext());

    // A child made before the class was registered would be handed its parent's instance.
    const inherited =
      this.isScoped(container) && !container.isRegistered(type) ? container.getRegistration(type) : null;
    if (!inherited || inherited.provider.useFactory) return container.resolve(type);
    return container.construct(inherited.provider.useClass ?? type, newContext());
  }
}

/** The instance of one aspect class for one container. */
export class Slot {
  instance: object | undefined;
  /** Let go once the instance is built, so that a woven object does not keep its container alive. */
  #pending: { readonly grant: Grant; readonly build: () => unknown } | undefined;
  #isBuilding = false;

  constructor(grant: Grant, build: () => unknown) {
    this.#pending = { grant, build };
  }

  get isBuilding(): boolean {
    return this.#isBuilding;
  }

  get(): object {
    return this.instance ?? this.#build();
  }

  #build(): object {
    const { grant, build } = this.#pending!;
    const { name } = grant.aspect;
    if (this.#isBuilding) {
      throw new HeddleError(
        'ERR_ASPECT',
        `Building ${name} calls a method that ${name} advises. Move that call out of the constructor, or leave the method out of the pointcut.`,
      );
    }
    this.#isBuilding = true;
    try {
      this.instance = checkInstance(grant.aspect, build());
    } catch (cause) {
      if (cause instanceof HeddleError) throw cause;
      throw new HeddleError(
        'ERR_ASPECT',
        `The container could not build the aspect ${name}: ${messageOf(cause)}\n` +
          'Make it @injectable() and register what it needs. If that differs by request, make it container-scoped.',
        { cause },
      );
    } finally {
      this.#isBuilding = false;
    }
    this.#pending = undefined;
    return this.instance;
  }
}
