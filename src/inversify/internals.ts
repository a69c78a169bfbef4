/** The parts of Inversify that the adapter uses, and the check that they are still there. It imports nothing of Inversify. */

import { HeddleError, show } from '../errors.js';
import type { Class } from '../pointcut/index.js';
import { createPrivateWeakMap } from '../weaver/index.js';

export const GETTERS = ['get', 'getAll', 'getAsync', 'getAllAsync'] as const;
export type Getters = Record<(typeof GETTERS)[number], (this: Container, token: unknown, options?: unknown) => unknown>;

export interface Container extends Getters {
  isBound(token: unknown): boolean;
  register(plugin: new (container: Container, services: Services) => object): void;
  bind(this: Container, token: unknown): { to(type: Class): { inSingletonScope(): unknown } };
}

export interface Binding {
  readonly id: number;
  readonly type: string;
  readonly serviceIdentifier: unknown;
  readonly targetServiceIdentifier?: unknown;
  scope?: 'Singleton' | 'Request' | 'Transient';
  cache?: { readonly isRight: boolean; readonly value: unknown };
  implementationType?: Class;
  value?: unknown;
  factory?: unknown;
  provider?: unknown;
  onActivation?: Activation | undefined;
}

export type Activation = (context: Container, value: unknown) => unknown;

export interface ActivationService {
  get(this: ActivationService, token: unknown): Iterable<Activation> | undefined;
}

export interface BindingService {
  get(token: unknown): Iterable<Binding> | undefined;
  getNonParentBindings(this: BindingService, token: unknown): Iterable<Binding> | undefined;
  getBoundServices(): Iterable<unknown>;
  set(this: BindingService, binding: Binding): void;
  clone(this: BindingService): BindingService;
  removeById(id: number): void;
}

/** What a plugin is given. */
interface Services {
  readonly activationService: ActivationService;
  readonly bindingService: BindingService;
  readonly planResultCacheService: { clearCache(): void };
}

/**
 * Stands for one container. Inversify hides a container's parent, and shows only that one's bindings. So an ancestor's
 * handle may exist before its container has been seen.
 */
export interface Handle {
  readonly parent: Handle | undefined;
  readonly service: BindingService;
  container?: Container;
  services?: Services;
}

const handles = createPrivateWeakMap<Handle>();
const IS_PLUGIN = Symbol.for('@inversifyjs/plugin/isPlugin');
const PROBE = Symbol('heddle.probe');

export function isContainer(value: unknown): value is Container {
  return [...GETTERS, 'register', 'bind', 'snapshot'].every((name) => name in Object(value));
}

export function checkContainer(given: unknown): Container {
  if (isContainer(given)) return given;
  throw new HeddleError(
    'ERR_UNWEAVABLE',
    `weaveContainer() needs a container of Inversify 7.6 or later, but got ${show(given)}.`,
  );
}

/** Tries a resolution in a scratch container, to see that it still goes by the properties of a binding that are hooked. */
export function checkRoute(Base: new () => Container): void {
  const scratch = new Base();
  scratch
    .bind(PROBE)
    .to(class {})
    .inSingletonScope();
  const [binding] = bindingsOf(handleOf(scratch), PROBE);
  Object.assign(binding ?? {}, { implementationType: Map });
  const made = scratch.get(PROBE);
  if (!(made instanceof Map) || binding!.cache?.value !== made) throw unsupported('it resolves in another way');
}

/** Inversify's own, above any subclass. */
export function basePrototypeOf(container: Container): Container {
  const above = Object.getPrototypeOf(container) as object;
  return isContainer(above) ? basePrototypeOf(above) : container;
}

export function serviceOf(handle: Handle): BindingService {
  return handle.services?.bindingService ?? handle.service;
}

/** The container's own. */
export function bindingsOf(handle: Handle, token: unknown): Binding[] {
  return [...(serviceOf(handle).getNonParentBindings(token) ?? [])];
}

/** The container, this one or above, whose bindings a token stands for here. */
export function ownerOf(handle: Handle | undefined, token: unknown): Handle | undefined {
  return !handle || bindingsOf(handle, token).length > 0 ? handle : ownerOf(handle.parent, token);
}

export function containerOf({ container }: Handle): Container {
  if (container) return container;
  throw new HeddleError(
    'ERR_ASPECT',
    'An aspect needs a container that was filled before its parent was woven, and has not been used since. Weave the topmost container first.',
  );
}

function unsupported(cause: string): HeddleError {
  return new HeddleError(
    'ERR_UNWEAVABLE',
    `This version of Inversify cannot be woven: ${cause}. Use Inversify 7.6 to 8, or upgrade Heddle.`,
  );
}

export function handleOf(container: Container): Handle {
  let handle = handles.get(container);
  if (handle) return handle;
  container.register(
    class {
      readonly [IS_PLUGIN] = true;
      constructor(_: Container, services: Services) {
        handle = Object.assign(handleOfService(services.bindingService), { container, services });
      }
      load(): void {}
    },
  );
  handles.set(container, handle!);
  return handle!;
}

/** A lookup of what nothing has asks each ancestor in turn, which shows who they are. */
export function handleOfService(service: BindingService): Handle {
  const known = handles.get(service);
  if (known) return known;
  const prototype = Object.getPrototypeOf(service) as BindingService;
  const { getNonParentBindings } = prototype;
  const asked: BindingService[] = [];
  prototype.getNonParentBindings = function () {
    return void asked.push(this);
  };
  try {
    service.get(PROBE);
  } finally {
    prototype.getNonParentBindings = getNonParentBindings;
  }
  if (asked[0] !== service) throw unsupported('it looks bindings up in another way');
  return noteService(service, { service, parent: asked[1] && handleOfService(asked[1]) });
}

/** A snapshot copies a container's bindings, and may later put the copy in their place. */
export function noteService(service: BindingService, handle: Handle): Handle {
  handles.set(service, handle);
  return handle;
}

/** What each hooked binding had, and each function that took the place of one of a binding's own. */
export const originals = new WeakMap<object, object>();

/** A copy of a binding as it would be without hooks. A snapshot's copy has the hooks' functions. */
export function unhooked(binding: Binding): Binding {
  const entries: [string, unknown][] = Object.entries(originals.get(binding) ?? binding);
  const copy = entries.map(([key, value]) => [key, (typeof value === 'function' && originals.get(value)) || value]);
  return { ...Object.fromEntries(copy), scope: binding.scope } as Binding;
}
