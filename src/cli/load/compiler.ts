/**
 * Compiles as the user's tsc would. It takes a whole program and not one file at a time, because `design:paramtypes`,
 * `design:returntype` and the dropping of imports all hang on what the imported names are.
 */

import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { CompilerOptions, ModuleKind as Kind, Program } from 'typescript';
import { optionsFor } from './tsconfig.js';
import { keepBytecode, typescript } from './typescript.js';

/** Whatever says where and whether output goes. */
const OUTPUT: CompilerOptions = {
  ...Object.fromEntries(
    ['outFile', 'declarationDir', 'sourceRoot', 'mapRoot', 'tsBuildInfoFile'].map((name) => [name, undefined]),
  ),
  ...Object.fromEntries(
    [
      ...['noEmit', 'noEmitOnError', 'noEmitHelpers', 'importHelpers', 'emitBOM', 'inlineSourceMap', 'inlineSources'],
      ...['declaration', 'declarationMap', 'emitDeclarationOnly', 'isolatedDeclarations', 'composite', 'incremental'],
      'rewriteRelativeImportExtensions',
    ].map((name) => [name, false]),
  ),
  sourceMap: true,
  suppressOutputPathCheck: true,
};

export type Format = 'module' | 'commonjs';
/** `converted` is CommonJS that is made of an ES module, for `require`. */
type Output = Format | 'converted';

/** The user's files, as the compiler needs them. */
interface Sources {
  readonly entries: readonly string[];
  probedIfCompiled(file: string): string | undefined;
}

export class Compiler {
  readonly #sources: Sources;
  readonly #tsconfig: string | undefined;
  readonly #programs = new Map<CompilerOptions, Partial<Record<Output, Program>>>();

  constructor(sources: Sources, tsconfig: string | undefined) {
    this.#sources = sources;
    this.#tsconfig = tsconfig;
  }

  /** The format that the tsconfig asks for, where the package does not say. */
  formatOf(file: string): Format | undefined {
    const { module } = optionsFor(file, this.#tsconfig);
    if (module === undefined) return undefined;
    return module < typescript().ModuleKind.ES2015 || followsNode(module) ? 'commonjs' : 'module';
  }

  /** The user's own file that an import names, by way of `paths`, a left-out extension, or `.js` for `.ts`. */
  resolve(specifier: string, importer: string): string | undefined {
    const ts = typescript();
    const options = {
      ...optionsFor(importer, this.#tsconfig),
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      noDtsResolution: true,
    };
    const found = ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule;
    return found && !found.isExternalLibraryImport ? resolve(found.resolvedFileName) : undefined;
  }

  compile(file: string, format: Output): string {
    const program = this.#programWith(file, format);
    const output = { code: '', map: '' };
    program.emit(program.getSourceFile(file), (name, text) => (output[name.endsWith('.map') ? 'map' : 'code'] = text));
    if (!output.map) throw new SyntaxError(`TypeScript gave no output for ${file}. Check its tsconfig with tsc.`);
    keepBytecode();
    const map = { ...(JSON.parse(output.map) as object), sources: [pathToFileURL(file).href] };
    const url = `data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
    return output.code.replace(/(?<=\/\/# sourceMappingURL=).*\s*$/, url);
  }

  #programWith(file: string, format: Output): Program {
    const given = optionsFor(file, this.#tsconfig);
    const programs = this.#programs.get(given) ?? {};
    this.#programs.set(given, programs);
    const old = programs[format];
    const known = old?.getSourceFile(file);
    if (known && !old!.isSourceFileFromExternalLibrary(known)) return old!;

    const ts = typescript();
    const options = old?.getCompilerOptions() ?? runnable(given, format);
    const host = ts.createCompilerHost(options);
    // In TypeScript a comment says nothing of types, and most of what there is to parse is the library's comments.
    host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
    const { getSourceFile, readFile } = host;
    host.readFile = (name) => this.#sources.probedIfCompiled(resolve(name)) ?? readFile(name);
    host.getSourceFile = (name, ...rest) => old?.getSourceFile(name) ?? getSourceFile(name, ...rest);
    const roots = [...(old?.getRootFileNames() ?? this.#sources.entries), file];
    return (programs[format] = ts.createProgram(roots, options, host, old));
  }
}

function followsNode(module: Kind | undefined): boolean {
  const { ModuleKind } = typescript();
  return module !== undefined && module >= ModuleKind.Node16 && module <= ModuleKind.NodeNext;
}

function runnable(given: CompilerOptions, format: Output): CompilerOptions {
  const { ModuleKind, ModuleResolutionKind, ScriptTarget, JsxEmit } = typescript();
  const { target = ScriptTarget.ES2022, jsx } = given;
  return {
    ...given,
    ...OUTPUT,
    ...((format === 'converted' || !followsNode(given.module)) && {
      module: format === 'module' ? ModuleKind.ESNext : ModuleKind.CommonJS,
      moduleResolution: ModuleResolutionKind.Bundler,
    }),
    target: ScriptTarget.ES2022,
    useDefineForClassFields: given.useDefineForClassFields ?? target >= ScriptTarget.ES2022,
    jsx: jsx === undefined || jsx === JsxEmit.Preserve || jsx === JsxEmit.ReactNative ? JsxEmit.ReactJSX : jsx,
    allowJs: true,
    noCheck: true,
    lib: ['lib.es2022.d.ts'],
    types: [],
  };
}
