import Module from 'node:module';
import { checkEngine, type Sources } from './sources.js';

interface Loading {
  readonly filename?: string | null;
  _compile(code: string, file: string, ...rest: unknown[]): unknown;
}

/** The parts of Node's CommonJS loader that every compiling loader hooks. */
interface Loader {
  readonly _extensions: Record<string, (module: Loading, file: string) => unknown>;
  _resolveFilename(specifier: string, parent: Loading | undefined, ...rest: unknown[]): string;
}

export function hookRequire(sources: Sources, hasRun: (file: string) => boolean): void {
  const loader = Module as unknown as Loader;
  const { _resolveFilename: resolveFilename, _extensions: extensions } = loader;

  loader._resolveFilename = (specifier, parent, ...rest) => {
    const importer = parent?.filename;
    if (!importer) return resolveFilename.call(loader, specifier, parent, ...rest);
    const file = resolveFilename.call(loader, sources.redirect(specifier, importer) ?? specifier, parent, ...rest);
    checkEngine(specifier, file, importer);
    return file;
  };

  // Node hands every extension that it does not know to the handler of .js.
  const loadScript = extensions['.js']!;
  extensions['.js'] = (module, file) => {
    if (!sources.covers(file)) return loadScript(module, file);
    // Node then gives the instance that it has, where compiling to CommonJS would make a second.
    if (hasRun(file) && sources.formatOf(file) === 'module')
      return module._compile(sources.runnable(file, 'module'), file, 'module');
    if (sources.needsCompiling(file)) return module._compile(sources.runnable(file, 'commonjs'), file, 'commonjs');
    const compile = module._compile;
    module._compile = (_, ...rest) => compile.call(module, sources.runnable(file, 'commonjs'), ...rest);
    return loadScript(module, file);
  };
}
