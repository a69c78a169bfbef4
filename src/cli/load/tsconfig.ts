import { dirname, resolve } from 'node:path';
import type { CompilerOptions, Diagnostic, ParsedCommandLine } from 'typescript';
import { findUp } from '../paths.js';
import { typescript } from './typescript.js';

/** An unknown option or value may be that of another TypeScript version, and which files are listed does not matter. */
const HARMLESS = new Set([5023, 5025, 6046, 18002, 18003]);

const parsed = new Map<string, ParsedCommandLine>();
const DEFAULTS: CompilerOptions = {};

/** The options of the given tsconfig, or else of the one nearest to the file. One tsconfig gives one and the same object. */
export function optionsFor(file: string, given: string | undefined): CompilerOptions {
  const path = given ?? findUp(['tsconfig.json', 'jsconfig.json'], dirname(file));
  if (path === undefined) return DEFAULTS;
  const nearest = read(path);
  // A tsconfig may only point at others, which share its files among them.
  const referenced = (nearest.projectReferences ?? []).map((each) =>
    read(typescript().resolveProjectReferencePath(each)),
  );
  const listing = [nearest, ...referenced].find(({ fileNames }) => fileNames.some((name) => resolve(name) === file));
  return (listing ?? nearest).options;
}

function read(path: string): ParsedCommandLine {
  let config = parsed.get(path);
  if (config) return config;
  const ts = typescript();
  const fail = ({ messageText }: Diagnostic): never => {
    const cause = ts.flattenDiagnosticMessageText(messageText, ' ');
    throw new SyntaxError(`${path} cannot be read: ${cause} Fix it, or give another with --tsconfig.`);
  };
  config = ts.getParsedCommandLineOfConfigFile(path, undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: fail,
  })!;
  const fault = ts.getConfigFileParsingDiagnostics(config).find(({ code }) => !HARMLESS.has(code));
  if (fault) fail(fault);
  parsed.set(path, config);
  return config;
}
