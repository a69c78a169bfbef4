/** Finds the user's files and makes them runnable, for the hooks of both module systems. */

import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isOwnFile } from '../../transform/own-package.js';
import { SCRIPT_FILE } from '../../transform/script-file.js';
import { findUp, isProjectFile, isTypeScript } from '../paths.js';
import type { Request } from '../report.js';
import { Compiler, type Format } from './compiler.js';
import { outlineOf, type ModuleOutline } from './outline.js';
import { withProbes } from './probes.js';

const ENGINE = /^heddle(\/(?!.*\.json$)|$)/;

export class Sources {
  /** The modules that the command was given. */
  readonly entries: readonly string[];
  readonly #read = new Map<string, { readonly text: string; readonly outline: ModuleOutline }>();
  readonly #compiler: Compiler;

  constructor({ modules, tsconfig }: Pick<Request, 'modules' | 'tsconfig'>) {
    this.entries = modules;
    this.#compiler = new Compiler(this, tsconfig);
  }

  covers(file: string): boolean {
    return this.entries.includes(file) || (SCRIPT_FILE.test(file) && isProjectFile(file));
  }

  outlineOf(file: string): ModuleOutline {
    return this.#open(file).outline;
  }

  needsCompiling(file: string): boolean {
    return isTypeScript(file) || file.endsWith('x') || this.outlineOf(file).classes.some((each) => each.isDecorated);
  }

  formatOf(file: string): Format {
    const byExtension = /\.([cm])[jt]s$/.exec(file)?.[1];
    if (byExtension) return byExtension === 'm' ? 'module' : 'commonjs';
    const manifest = findUp(['package.json'], dirname(file));
    if (manifest && (JSON.parse(readText(manifest)) as { type?: unknown }).type === 'module') return 'module';
    return this.#compiler.formatOf(file) ?? (this.outlineOf(file).hasModuleSyntax ? 'module' : 'commonjs');
  }

  runnable(file: string, format: Format): string {
    const probed = this.#probed(file);
    if (!this.needsCompiling(file)) return probed;
    return this.#compiler.compile(
      file,
      format === 'commonjs' && this.formatOf(file) === 'module' ? 'converted' : format,
    );
  }

  probedIfCompiled(file: string): string | undefined {
    try {
      return this.covers(file) ? this.#probed(file) : undefined;
    } catch {
      // It may be imported only for its types. If it is ever run, the fault is raised then.
      return undefined;
    }
  }

  /** The file that an import means, where Node would not find it. */
  redirect(specifier: string, importer: string): string | undefined {
    if (ENGINE.test(specifier)) return undefined;
    const isUrl = specifier.startsWith('file:');
    if (!isUrl && this.covers(importer) && isTypeScript(importer)) return this.#compiler.resolve(specifier, importer);
    if (!isUrl && !specifier.startsWith('.')) return undefined;
    const file = isUrl ? fileURLToPath(specifier) : resolve(dirname(importer), specifier);
    if (!this.covers(file) || this.entries.includes(file) || !/\.[cm]?js$/.test(file)) return undefined;
    // What a config names must be the very module that the application imports, though its output lies beside it.
    const prefersSource = isOwnFile(importer) && this.entries.some(isTypeScript);
    const source = file.replace(/js$/, 'ts');
    return existsSync(source) && (prefersSource || !existsSync(file)) ? source : undefined;
  }

  #probed(file: string): string {
    const { text, outline } = this.#open(file);
    return withProbes(file, text, outline);
  }

  #open(file: string): { readonly text: string; readonly outline: ModuleOutline } {
    let source = this.#read.get(file);
    if (!source) {
      const text = readText(file);
      this.#read.set(file, (source = { text, outline: outlineOf(file, text) }));
    }
    return source;
  }
}

function readText(file: string): string {
  return readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
}

/** What another copy of the engine weaves is invisible to this one, and would pass for unadvised. */
export function checkEngine(specifier: string, resolved: string, importer: string): void {
  if (!ENGINE.test(specifier) || isOwnFile(resolved)) return;
  throw new Error(
    `${importer} imports another copy of Heddle than this command's (${resolved}), so what it weaves cannot be seen. ` +
      'Run that copy with npx heddle, and if the project has two, make them one with npm dedupe.',
  );
}
