import { HeddleError, show } from '../errors.js';
import { typeTest } from '../pointcut/matcher.js';
import type { Ancestor, Class } from '../pointcut/member.js';
import { parseType } from '../pointcut/parser.js';
import { classesOf, unwrapClass } from './lineage.js';
import { isObject } from '../intrinsics.js';

/** An aspect that adds members to classes, made by {@link introduce}. */
export interface Introduction {
  /** Keeps other objects from passing for one. */
  readonly [Symbol.toStringTag]: 'Introduction';
}

export class MemberIntroduction implements Introduction {
  readonly name: string;
  readonly typePattern: string;
  readonly members: ReadonlyMap<PropertyKey, PropertyDescriptor>;
  readonly selects: (type: { readonly lineage: readonly Ancestor[] }) => boolean;

  constructor(typePattern: unknown, source: unknown) {
    if (typeof typePattern === 'function') {
      this.typePattern = typePattern.name;
      this.selects = ({ lineage }) => lineage.some(({ type }) => type === unwrapClass(typePattern));
    } else if (typeof typePattern === 'string' || typePattern instanceof RegExp) {
      this.typePattern = String(typePattern);
      this.selects = typeTest(parseType(this.typePattern));
    } else {
      refuse(
        `introduce() needs a class, or a pattern for class names such as '*Resource', but got ${show(typePattern)}.`,
      );
    }
    this.members = membersOf(source);
    this.name = `introduce(${[...this.members.keys()].map(String).join(', ')})`;
  }

  get [Symbol.toStringTag](): 'Introduction' {
    return 'Introduction';
  }
}

/**
 * An aspect that adds methods and accessors to the classes that match: an object's, or a mixin class's instance
 * members. They are advised like any other. A name that the class already has is an error.
 *
 * A mixin's constructor never runs, so it must not count on fields or `#private` state of its own.
 *
 * @example
 * ```ts
 * const describable = { describe(this: FizzResource) { return `resource ${this.id}`; } };
 * interface FizzResource extends Pick<typeof describable, 'describe'> {}
 * weave(FizzResource, introduce('*Resource', describable));
 * ```
 */
export function introduce(typePattern: string | RegExp | Class, members: object): Introduction {
  return new MemberIntroduction(typePattern, members);
}

function membersOf(source: unknown): Map<PropertyKey, PropertyDescriptor> {
  const object: unknown = typeof source === 'function' ? source.prototype : source;
  if (!isObject(object)) refuse(`introduce() needs an object of methods or a mixin class, but got ${show(source)}.`);
  const members = new Map<PropertyKey, PropertyDescriptor>();
  for (const owner of [object, ...classesOf(object).map((type) => type.prototype as object)]) {
    for (const key of Reflect.ownKeys(owner)) {
      if (key === 'constructor' || members.has(key)) continue;
      const descriptor = Object.getOwnPropertyDescriptor(owner, key)!;
      const isData = 'value' in descriptor;
      if (isData && typeof descriptor.value !== 'function') {
        refuse(
          `introduce() adds methods and accessors, and ${String(key)} is data that all instances would share. Make it a getter.`,
        );
      }
      members.set(key, { ...descriptor, ...(isData && { writable: true }), enumerable: false, configurable: true });
    }
  }
  if (members.size === 0)
    refuse('introduce() was given no members. Give it methods; arrow-function fields do not count.');
  return members;
}

function refuse(message: string): never {
  throw new HeddleError('ERR_ASPECT', message);
}
