import { classesOf, lineageOf, unwrapClass } from '../../advice/index.js';
import { isClass } from '../../intrinsics.js';
import type { Class } from '../../pointcut/index.js';
import { recordFacts, weaver } from '../../weaver/index.js';
import { factsOf, nameOf } from '../../weaver/inspect.js';
import type { FileFilter } from '../../transform/filter.js';
import type { Application, Definition } from '../load/application.js';
import type { ClassOutline } from '../load/outline.js';
import { relativePath } from '../paths.js';
import { sampleClass } from './samples.js';

/** The classes of the user's files, and what their source says of them. */
export class Classes {
  readonly #own = new Map<Class, { readonly file: string; readonly outline?: ClassOutline }>();
  readonly #constructed = new Set<string>();
  readonly #held = new Map<Class, ReadonlyMap<string, unknown>>();
  readonly #bases = new Set<Class>();

  constructor(application: Application, filter: FileFilter | undefined, notes: string[]) {
    for (const [type, definition] of application.definitions) this.#own.set(type, definition);
    const defined = new Set(Array.from(application.definitions.values(), ({ outline }) => outline));
    for (const file of application.files) {
      const { classes, constructed, functions } = application.sources.outlineOf(file);
      for (const name of constructed) this.#constructed.add(name);
      for (const name of functions.keys()) {
        const value = application.valueOf(file, name);
        if (isConstructor(value)) this.#own.set(value, { file });
      }
      for (const outline of classes) {
        if (defined.has(outline)) continue;
        const cause = this.#imitate({ file, outline }, application, filter);
        if (cause === undefined) continue;
        const place = `${outline.name || 'The class'} at ${relativePath(file)}:${outline.line}`;
        notes.push(`${place} is left out: importing does not define it, and only that would show ${cause}.`);
      }
    }
    for (const [type, { file, outline }] of this.#own) {
      if (outline) recordFacts(type, { members: outline.members, abstractMethods: outline.abstractMethods });
      for (const [field, name] of outline?.aliases ?? []) {
        const value = application.valueOf(file, name);
        if (typeof value === 'function' && !isClass(value))
          this.#held.set(type, new Map(this.#held.get(type)).set(field, value));
      }
      for (const base of lineageOf(type).slice(1)) this.#bases.add(base);
    }
  }

  get all(): Class[] {
    return [...this.#own.keys()];
  }

  isOwn(type: Class | undefined): boolean {
    return type !== undefined && this.#own.has(type);
  }

  /** Whether a property is one that the user wrote, or had the transform take in. */
  isOwnProperty(owner: object): boolean {
    const type = typeof owner === 'function' ? (unwrapClass(owner) as Class) : classesOf(owner)[0];
    return this.isOwn(type) || factsOf(type)?.module !== undefined;
  }

  /** The function from outside the class that a field starts out as, if any. */
  readonly heldIn = (type: Class, field: string): unknown => this.#held.get(type)?.get(field);

  isBase(type: Class): boolean {
    return this.#bases.has(type);
  }

  isOnlyBase(type: Class): boolean {
    return this.isBase(type) && !this.#constructed.has(nameOf(type));
  }

  fileOf(type: Class): string | undefined {
    return this.#own.get(type)?.file;
  }

  placeOf(type: Class): { file: string | undefined; line: number | undefined } {
    const own = this.#own.get(type);
    return { file: own ? relativePath(own.file) : factsOf(type)?.module, line: own?.outline?.line };
  }

  /** Returns what stands in the way, if anything does. */
  #imitate(definition: Definition, application: Application, filter: FileFilter | undefined): string | undefined {
    const { file, outline } = definition;
    if (outline.isDecorated) return 'what its decorators do';
    const base = outline.base == null ? undefined : application.valueOf(file, outline.base);
    if (outline.base !== undefined && typeof base !== 'function') return 'what it extends';
    const type = sampleClass(outline, base as Class | undefined);
    const module = filter?.moduleOf(file);
    if (module !== undefined) {
      recordFacts(type, { module, showsInstances: true });
      try {
        weaver.enroll(type);
      } catch {
        return 'whether it can be woven';
      }
    }
    this.#own.set(type, definition);
    return undefined;
  }
}

/** A class, or an old-style function that has methods. */
export function isConstructor(value: unknown): value is Class {
  if (typeof value !== 'function') return false;
  const prototype: unknown = Reflect.getOwnPropertyDescriptor(value, 'prototype')?.value;
  return isClass(value) || Reflect.ownKeys(Object(prototype) as object).some((key) => key !== 'constructor');
}
