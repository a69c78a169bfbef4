import type { Class } from '../pointcut/index.js';

/** What Heddle has to ask of one kind of container. The adapter's hooks tell it of resolutions, through `index.ts`. */
export interface ContainerAdapter<Container extends object = object> {
  /** For messages: what makes a class have an instance for each container, such as `container-scoped`. */
  readonly scopedWord: string;
  /** Set if the container builds aspects in its own time. Then `build` only fetches one, at the first call that needs it. */
  readonly buildsAspects?: boolean;
  /** Whether it has built this aspect class, which may be named only in `@Advise` or `@Weave`. */
  hasBuilt?(container: Container, type: Class): boolean;
  /** Set if one request is shown as several containers. It gives the same object for them all. */
  requestOf?(container: Container): object | undefined;
  parentOf(container: Container): Container | undefined;
  /** The aspects registered in this very container. One registration is always described by the same object. */
  aspectsOf(container: Container): readonly RegisteredAspect<Container>[];
  /** Whether each container makes an instance of its own of this class. */
  isScoped(container: Container, type: Class): boolean;
  build(container: Container, type: Class): unknown;
  canResolve(container: Container, token: unknown): boolean;
  resolve(container: Container, token: unknown): unknown;
  /** The container, this one or above, that has the registration or the instance which a token stands for here. */
  ownerOf(container: Container, token: unknown): Container | undefined;
  /** Whether objects with this prototype are containers, which are never woven. */
  isContainerPrototype(prototype: object): boolean;
  /** The same, for those that have no class. Any look at one may resolve something. */
  isLeftAlone?(object: object): boolean;
  /** Starts to report the resolutions of the container and its descendants. Returns the way to stop. */
  attach(container: Container): () => void;
}

export interface RegisteredAspect<Container extends object = object> {
  /** A `value` is the aspect itself, a `class` is built when needed, and what a `factory` gives is known only once it has run. */
  readonly kind: 'value' | 'class' | 'factory';
  readonly aspect: unknown;
  isScoped(container: Container): boolean;
  /** It must keep no reference to a container, since siblings that register the same class share one of these. */
  build(container: Container): unknown;
}

/** One thing that a container can resolve, as the command lists it. It has a class, a value, or a way to make one. */
export interface Provided<Container extends object = object> {
  /** Every token on the way to it, the last first. */
  readonly tokens: readonly unknown[];
  /** The container that owns it, if it is shared with that one's descendants. */
  readonly owner?: Container | undefined;
  readonly type?: Class;
  readonly value?: unknown;
  factory?(this: void, container: Container): unknown;
}

/** The part of an adapter that only the command loads. */
export interface ContainerListing<Container extends object = object> {
  readonly adapter: ContainerAdapter<Container>;
  /** The container that exists without being made, if this kind has one. */
  readonly root: Container | undefined;
  /** Makes the containers that exist only once an application starts, from the values that the modules hold. */
  start?(values: readonly object[]): Promise<ReadonlyMap<Container, string>>;
  /** The container that a value is, if it is one of this kind. */
  containerFor(value: object): Container | undefined;
  providedBy(container: Container): Provided<Container>[];
  isRegistered(container: Container, token: unknown): boolean;
  createChild(container: Container): Container;
  /** The aspect classes that it has, that have no pointcut, and that no class woven so far names. */
  unplacedAspects?(container: Container): Class[];
  /** Why the container could not build the class, as far as that shows without trying. */
  faultOf(container: Container, type: Class): string | undefined;
}
