/** Shows an application to Heddle as containers: the application, below it each module, and below that each request. */

import { currentFrame, noteDependencies, ResolutionFrame, scopeOf, type ContainerAdapter } from '../container/index.js';
import { HeddleError, showToken } from '../errors.js';
import type { Class } from '../pointcut/index.js';
import { isNestsObject, STATIC_CONTEXT, targetOf, visibleIn, withDependencies } from './internals.js';
import type { Injector, Module, Modules, Wrapper } from './internals.js';

export interface Context {
  readonly parent: Context | undefined;
  readonly modules: Modules;
  /** The provider of each aspect class. */
  readonly aspects: ReadonlyMap<Class, Wrapper>;
  readonly module?: Module;
  readonly request?: Request;
}

export interface Request {
  readonly injector: Injector;
  readonly contextId: object;
  /** What its objects are kept under. For a durable provider, several requests have the same. */
  readonly hostId: object;
  /** Why a provider could not be built. It matters only if some call needs that one. */
  readonly failures: ReadonlyMap<Wrapper, unknown> | undefined;
}

export const adapter: ContainerAdapter<Context> = {
  scopedWord: 'request-scoped',
  buildsAspects: true,
  parentOf: (context) => context.parent,
  requestOf: (context) => context.request?.hostId,
  aspectsOf: () => [],
  isScoped: (context, type) => context.aspects.get(type)?.isDependencyTreeStatic() === false,
  hasBuilt: (context, type) => context.aspects.has(type),
  build(context, type) {
    const wrapper = context.aspects.get(type);
    if (!wrapper) throw new Error('its provider has been replaced by something that is not one');
    // So that an aspect which selects one of these is warned of.
    const dependencies = [...withDependencies([wrapper])].filter((each) => each.isDependencyTreeStatic());
    const frame = currentFrame();
    if (frame)
      noteDependencies(
        frame,
        dependencies.map(({ instance }) => instance),
      );
    return instanceIn(context, wrapper);
  },
  canResolve: (context, token) => providersOf(context, token).length > 0,
  resolve(context, token) {
    const [wrapper, other] = providersOf(context, token);
    if (!other) return instanceIn(context, wrapper!);
    throw new HeddleError(
      'ERR_ASPECT',
      `injected(${showToken(token)}) may mean the provider of ${wrapper!.host!.name} or that of ${other.host!.name}. ` +
        `Export one, and import its module into ${context.module?.name}.`,
    );
  },
  ownerOf(context, token) {
    const isOwn = context.request && providersOf(context, token).some((each) => !each.isDependencyTreeStatic());
    return isOwn ? context : rootOf(context);
  },
  isContainerPrototype: () => false,
  isLeftAlone: (object) => isNestsObject(object) || throwsWhenRead(object),
  attach: () => () => {},
};

function rootOf(context: Context): Context {
  return context.parent ? rootOf(context.parent) : context;
}

export function frameIn(context: Context, token: unknown): ResolutionFrame {
  return new ResolutionFrame(context, scopeOf(adapter, context), token, undefined);
}

/** The one that the module sees, or else any. */
export function providersOf({ module, modules }: Context, token: unknown): Wrapper[] {
  const visible = module && visibleIn(module, token);
  const all = visible ? [visible] : [...modules.values()].flatMap(({ providers }) => providers.get(token) ?? []);
  return [...new Set(all.map(targetOf))];
}

function instanceIn({ request }: Context, wrapper: Wrapper): unknown {
  const name = showToken(wrapper.token);
  if (request?.failures?.has(wrapper)) throw request.failures.get(wrapper);
  const isStatic = wrapper.isDependencyTreeStatic();
  const id = isStatic ? STATIC_CONTEXT : request?.injector.getContextId(request.contextId, wrapper);
  if (!id || (!isStatic && request!.hostId !== request!.contextId && id !== request!.hostId)) {
    throw new HeddleError(
      'ERR_ASPECT',
      `${name} belongs to one request, but the object whose advice needs it outlives that. Make the object request-scoped, and not durable.`,
    );
  }
  const { instance, isResolved } = wrapper.getInstanceByContextId(id, wrapper.id);
  if (wrapper.isTransient) throw transientError(wrapper);
  if (isResolved) return instance;
  throw new HeddleError(
    'ERR_ASPECT',
    `Advice needs ${name} before Nest has built it. Move the call out of the constructor or factory. If a request-scoped factory made the object, use its class as the token.`,
  );
}

export function transientError({ token }: Wrapper): HeddleError {
  return new HeddleError(
    'ERR_ASPECT',
    `Advice needs ${showToken(token)}, which is transient, and so has no one instance. Give it the default scope, or Scope.REQUEST.`,
  );
}

/** Such a proxy stands for other objects, such as each request's, and those are woven as they are made. */
function throwsWhenRead(object: object): boolean {
  try {
    Reflect.get(object, 'then');
    Reflect.get(object, Symbol.toStringTag);
    Reflect.ownKeys(object);
    return false;
  } catch {
    return true;
  }
}
