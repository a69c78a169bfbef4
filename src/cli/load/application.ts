/** Imports the user's modules, and keeps what they show. */

import { register } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { recordOrigins, unwrapClass } from '../../advice/index.js';
import { internally, isObject, isPlainObject } from '../../intrinsics.js';
import type { Class } from '../../pointcut/index.js';
import type { Weaving } from '../../weaver/index.js';
import { exportOf, type Exports } from '../../config/modules.js';
import { show } from '../../errors.js';
import { ownProgram } from '../../transform/own-package.js';
import { CommandError } from '../command-error.js';
import type { Request } from '../report.js';
import type { ClassOutline } from './outline.js';
import { PROBE, type Probe } from './probes.js';
import { hookRequire } from './require-hooks.js';
import { Sources } from './sources.js';

export interface Definition {
  readonly file: string;
  readonly outline: ClassOutline;
}

/** A value that a module holds, exports or has woven. */
export interface Binding {
  readonly file: string;
  readonly name: string;
  readonly value: object;
}

/** What a start-up that nobody awaits may still be doing: reading a config, or importing what that names. */
const STARTING = /^(FSReq|FileHandle|CloseReq|MessagePort)/;
const QUIET_TURNS = 10;
const MAX_STARTUP_MS = 15_000;

export class Application {
  readonly sources: Sources;
  readonly definitions = new Map<Class, Definition>();
  readonly #readers = new Map<string, Parameters<Probe['loaded']>[1]>();
  readonly #results: (readonly [file: string, name: string, read: () => unknown])[] = [];
  readonly #exports = new Map<string, object>();
  readonly #setups: Request['setups'];

  /** From here on, what is imported is compiled and watched. */
  constructor(request: Request) {
    this.sources = new Sources(request);
    this.#setups = request.setups;
    const probe: Probe = {
      defined: (file, index, type) =>
        this.definitions.set(unwrapClass(type as Class), {
          file,
          outline: this.sources.outlineOf(file).classes[index]!,
        }),
      called: (result, file, index) =>
        internally(() => {
          const { name, givesHandle } = this.sources.outlineOf(file).calls[index]!;
          this.#results.push([file, name, () => (givesHandle ? (result as Partial<Weaving>).target : result)]);
          return result;
        }),
      loaded: (file, readers) => this.#readers.set(file, readers),
    };
    Object.defineProperty(globalThis, PROBE, { value: probe });
    recordOrigins();
    Error.stackTraceLimit = 30;
    process.setSourceMapsEnabled(true);
    hookRequire(this.sources, (file) => this.#readers.has(file));
    register(ownProgram('cli-hooks'), { data: request });
  }

  /** Imports a module, then calls and awaits the exports of it that were named. */
  async import(file: string): Promise<void> {
    const exported = (await import(pathToFileURL(file).href)) as Exports;
    this.#exports.set(file, exported);
    for (const { name } of this.#setups.filter((each) => each.file === file)) {
      const result = await callExport(exported, name);
      // It may give one thing, such as a container, or several by name.
      const parts = !types.isProxy(result) && isPlainObject(result) ? Object.keys(result) : [];
      for (const part of parts) this.#results.push([file, part, () => (result as Exports)[part]]);
      this.#results.push([file, `${name}()`, () => result]);
    }
  }

  /** CommonJS cannot await its config, so it weaves a little after it has loaded. Returns whether all went quiet. */
  async settle(): Promise<boolean> {
    const deadline = performance.now() + MAX_STARTUP_MS;
    for (let quiet = 0; quiet < QUIET_TURNS; quiet++) {
      await sleep(1);
      if (!process.getActiveResourcesInfo().some((resource) => STARTING.test(resource))) continue;
      if (performance.now() > deadline) return false;
      quiet = 0;
    }
    return true;
  }

  /** The user's files that have run. */
  get files(): string[] {
    return [...new Set([...this.#readers.keys(), ...Array.from(this.definitions.values(), ({ file }) => file)])].sort();
  }

  /** Each value once, under the first name that it has: the given modules' exports, then variables, then results. */
  bindings(): Binding[] {
    const found = new Map<object, Binding>();
    const add = (file: string, name: string, read: () => unknown): void => {
      const value = attempt(read);
      // Any look at a proxy runs its code, and tsyringe's delay() would construct a service.
      if (!isObject(value) || (types.isProxy(value) && unwrapClass(value) === value) || found.has(value)) return;
      found.set(value, { file, name, value });
    };
    for (const [file, exported] of this.#exports) {
      const { default: common } = exported as { default?: unknown };
      const isCommonJs =
        isObject(common) && !types.isProxy(common) && Object.getPrototypeOf(common) === Object.prototype;
      for (const owner of isCommonJs ? [exported, common] : [exported]) {
        for (const name of Object.keys(owner)) add(file, name, () => Reflect.get(owner, name));
      }
    }
    for (const file of this.files) for (const [name, read] of this.#readers.get(file) ?? []) add(file, name, read);
    for (const result of this.#results) add(...result);
    return [...found.values()];
  }

  /** What a name from the file's outline stands for at its top level. */
  valueOf(file: string, name: string): unknown {
    const read = this.#readers.get(file)?.find(([each]) => each === name)?.[1];
    return read && attempt(read);
  }
}

function callExport(exported: Exports, name: string): unknown {
  const { value, names } = exportOf(exported, name);
  if (typeof value === 'function') return (value as () => unknown)();
  const cause = value === undefined ? `It has no export ${show(name)}` : `Its export ${name} is ${show(value)}`;
  throw new CommandError(`${cause}. After #, name a function that it exports. Its exports are: ${names}.`);
}

function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    // The name is local to some function, or its module has not finished.
    return undefined;
  }
}
