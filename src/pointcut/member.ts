/**
 * What happens at a join point: a `method` call, a read (`get`) or write (`set`), construction (`new`), a call of a
 * method that is `missing`, or a call of a plain `function`.
 */
export type MemberKind = 'method' | 'get' | 'set' | 'new' | 'missing' | 'function';

/** Any class, abstract ones included. */
export type Class<Instance = unknown> = abstract new (...args: never) => Instance;

/** The part of an annotation by which its value is looked up. */
export interface AnnotationKey<Value = unknown> {
  /** The name that `@name` selects in a pointcut. */
  readonly annotationName: string;
  /** Carries the value's type. It is never set. */
  readonly valueType?: Value;
}

/** What a predicate pointcut is told about a member. */
export interface MemberDescription {
  /** A symbol reads as `[Symbol.iterator]`, a private name includes its `#`, and construction is `constructor`. */
  readonly name: string;
  /**
   * Whether it is a method, a read, a write, a construction, a missing method or a function. A predicate selects
   * accessors and fields only if it reads this.
   */
  readonly kind: MemberKind;
  /** The name of the most derived woven class. Empty for a plain function. */
  readonly typeName: string;
  /** That class. A plain function, or an object with no prototype, has none. */
  readonly type: Class | undefined;
  /** Whether the member is on the class, and not on its instances. */
  readonly isStatic: boolean;
  /** Whether the member is known to return a promise. */
  readonly isAsync: boolean;
  /** The value of the nearest such annotation: on the member, on what it overrides, then on the class. */
  annotation<Value>(annotation: AnnotationKey<Value>): Value | undefined;
  /** Whether the annotation applies, with a value or without. */
  hasAnnotation(annotation: AnnotationKey): boolean;
}

/** One of the classes that a member's class is, or descends from. */
export interface Ancestor {
  readonly type: Class;
  /** Its replacement, where a decorator has put one in its place. */
  readonly visibleType?: Class;
  readonly name: string;
  /** Whether this class has the member, its own or inherited. */
  readonly hasMember: boolean;
}

/** All that a matcher can ask about a member. */
export interface Member extends MemberDescription {
  /** Private and symbol-named members are selected only by a pointcut that names them as such. */
  readonly visibility: 'public' | 'private' | 'symbol';
  /** What a predicate is given as `type`: the replacement, where a decorator has put one in the class's place. */
  readonly visibleType: Class | undefined;
  readonly lineage: readonly Ancestor[];
  readonly annotationNames: readonly string[];
  /** Those on the member itself or on what it overrides, leaving out the class's. */
  readonly ownAnnotationNames: readonly string[];
  /** Whether it is a function that an instance merely holds, which only a pointcut that picks it selects. */
  readonly isHeld: boolean;
  readonly metadataKeys: readonly string[];
  readonly paramNames: readonly (string | undefined)[];
  /** The container tokens under which the object was resolved. */
  readonly tokens: readonly string[];
  /** The file that declares it, which only the source transform knows. */
  readonly module: string | undefined;
}
