import 'reflect-metadata';
import { annotationsAlong, annotationsOf } from '../../advice/annotations.js';
import type { Annotations } from '../../advice/class-notes.js';
import { classWithPrototype, lineageOf, sideOf, unwrapClass, visible } from '../../advice/lineage.js';
import { functionForm, type AnyFunction } from '../../intrinsics.js';
import type { Ancestor, AnnotationKey, Class, Member, MemberKind } from '../../pointcut/member.js';
import { constructorParamNamesOf, paramNamesOf } from '../source/param-names.js';
import { createPrivateWeakMap } from './private-weak-map.js';
import { factsOf, nameOf } from '../source/facts.js';

/** What all the members of one target share. */
export interface Context {
  /** A decorator may learn the class only after it has woven the member. */
  type: Class | undefined;
  typeName: string;
  readonly isStatic: boolean;
  readonly tokens: readonly string[];
  readonly module: string | undefined;
}

export function contextOf(
  type: Class | undefined,
  isStatic: boolean,
  tokens: readonly string[] = [],
  module?: string,
): Context {
  return { type, typeName: type ? nameOf(type) : '', isStatic, tokens, module };
}

/** For each of Heddle's wrappers, its shadow. */
export const wrappers = createPrivateWeakMap<{ readonly member: MemberInfo }>();

export function nameOfKey(key: PropertyKey): string {
  return typeof key === 'symbol' ? `[${key.description ?? ''}]` : String(key);
}

function declaresAbstract(type: Class, name: string): boolean {
  return factsOf(type)?.abstractMethods?.includes(name) ?? false;
}

/** Describes a member to matchers and join points. Whatever is costly is worked out only when asked for. */
export class MemberInfo implements Member {
  readonly context: Context;
  readonly key: PropertyKey;
  readonly name: string;
  readonly kind: MemberKind;
  readonly visibility: Member['visibility'];
  /** The function as its author wrote it. A field, a constructor and a missing method have none. */
  readonly declared: AnyFunction | undefined;
  /** The object that has the property, if any has. */
  readonly owner: object | undefined;
  /** Whether it is a function that an instance merely holds. */
  isHeld = false;
  /** Whether an ancestor counts as having the member if it declares it abstract. */
  private seesAbstract = false;
  private knownLineage: readonly Ancestor[] | undefined;

  constructor(
    context: Context,
    key: PropertyKey,
    kind: MemberKind,
    declared?: AnyFunction,
    owner?: object,
    isPrivate = false,
  ) {
    this.context = context;
    this.key = key;
    this.name = nameOfKey(key);
    this.kind = kind;
    this.visibility = isPrivate ? 'private' : typeof key === 'symbol' ? 'symbol' : 'public';
    this.declared = declared;
    this.owner = owner;
  }

  get type(): Class | undefined {
    return this.context.type;
  }

  get visibleType(): Class | undefined {
    return this.type && visible(this.type);
  }

  get typeName(): string {
    return this.context.typeName;
  }

  get signature(): string {
    return this.typeName ? `${this.typeName}.${this.name}` : this.name;
  }

  get isStatic(): boolean {
    return this.context.isStatic;
  }

  get tokens(): readonly string[] {
    return this.context.tokens;
  }

  get isAsync(): boolean {
    return (this.declared !== undefined && functionForm(this.declared).startsWith('Async')) || this.returnsPromise;
  }

  /** Only the class that declares the method counts: an override may return something else. */
  get returnsPromise(): boolean {
    if (this.kind !== 'method' || !this.owner) return false;
    return Reflect.getOwnMetadata('design:returntype', this.written.owner!, this.key as string) === Promise;
  }

  get module(): string | undefined {
    const { owner } = this;
    const declaringClass = owner && (classWithPrototype(owner) ?? (typeof owner === 'function' ? owner : undefined));
    return this.context.module ?? factsOf(declaringClass ?? this.type)?.module;
  }

  get paramNames(): readonly (string | undefined)[] {
    if (this.kind === 'new') return constructorParamNamesOf(this.type!);
    return this.declared ? paramNamesOf(this.written.declared!) : [];
  }

  get lineage(): readonly Ancestor[] {
    if (!this.type) return [];
    if (!this.knownLineage) {
      const types = lineageOf(this.type);
      const has = (type: Class): boolean => this.key in this.sideOf(type);
      // No class shows an instance's own members, so any of them may have declared one.
      const isUnplaced = this.kind === 'new' || !has(this.type);
      const hasMember = (type: Class): boolean =>
        this.visibility === 'private'
          ? type === types[0]
          : isUnplaced || has(type) || (this.seesAbstract && declaresAbstract(type, this.name));
      this.knownLineage = types.map((type) => ({
        type,
        visibleType: visible(type),
        name: nameOf(type),
        hasMember: hasMember(type),
      }));
    }
    return this.knownLineage;
  }

  get annotationNames(): readonly string[] {
    return Array.from(this.annotations().keys(), ({ annotationName }) => annotationName);
  }

  get ownAnnotationNames(): readonly string[] {
    return this.type ? annotationsAlong(this.type, this).map(([{ annotationName }]) => annotationName) : [];
  }

  /** The member as its TypeScript source has it, if that shows it to implement an abstract method. */
  get asImplementation(): MemberInfo | undefined {
    if (this.isStatic || !this.lineage.some(({ type }) => declaresAbstract(type, this.name))) return undefined;
    return Object.assign(this.copy(), { seesAbstract: true });
  }

  copy(isHeld = this.isHeld): MemberInfo {
    return Object.assign(new MemberInfo(this.context, this.key, this.kind, this.declared, this.owner), { isHeld });
  }

  /** Libraries put metadata on the property, on the method's function, or on the class. */
  get metadataKeys(): readonly string[] {
    const sides = this.lineage.flatMap(({ type }) => [this.sideOf(type), unwrapClass(this.sideOf(type))]);
    const functions = [this.owner ?? {}, ...sides].flatMap((side) => {
      const { value, get, set } = (Object.getOwnPropertyDescriptor(side, this.key) ?? {}) as Record<string, unknown>;
      return [value, get, set];
    });
    const subjects = [this.declared, ...functions, ...this.lineage.flatMap(({ type }) => [type, visible(type)])];
    const keys: unknown[] = [
      ...[this.owner ?? {}, ...sides].flatMap((side): unknown[] =>
        Reflect.getOwnMetadataKeys(side, this.key as string),
      ),
      ...subjects.flatMap((subject): unknown[] =>
        typeof subject === 'function' ? Reflect.getOwnMetadataKeys(subject) : [],
      ),
    ];
    return keys.flatMap((key) =>
      typeof key === 'symbol' ? (key.description ?? []) : typeof key === 'string' ? key : [],
    );
  }

  annotation<Value>(annotation: AnnotationKey<Value>): Value | undefined {
    return this.annotations().get(annotation) as Value | undefined;
  }

  hasAnnotation(annotation: AnnotationKey): boolean {
    return this.annotations().has(annotation);
  }

  /** A bound copy of a method, as `this.save = this.save.bind(this)` makes, shows nothing of how that was written. */
  private get written(): Pick<MemberInfo, 'declared' | 'owner'> {
    const { declared, type, key } = this;
    if (!type || declared?.name !== `bound ${this.name}`) return this;
    const owner = lineageOf(type)
      .map((each) => this.sideOf(each))
      .find((side) => Object.hasOwn(side, key));
    const method = owner && (Object.getOwnPropertyDescriptor(owner, key)!.value as AnyFunction | undefined);
    if (typeof method !== 'function' || method.length !== declared.length) return this;
    return wrappers.get(method)?.member ?? { declared: method, owner };
  }

  private annotations(): Annotations {
    return this.type ? annotationsOf(this.type, this, this.declared) : new Map<never, never>();
  }

  private sideOf(type: Class): object {
    return sideOf(type, this.isStatic);
  }
}
