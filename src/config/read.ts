import { readFileSync, realpathSync, statSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isPlainObject } from '../intrinsics.js';
import { HeddleError, messageOf, show } from '../errors.js';
import { decode } from './decode.js';
import { Faults } from './faults.js';
import { EXTENSIONS, findConfig, FORMATS } from './find.js';
import { readJson } from './json.js';
import { checkDepth, MAX_BYTES } from './limits.js';
import { matcherAt, namedAt, pointcutAt } from './pointcuts.js';
import { checkShape, type ConfigData } from './schema.js';
import { importScript, requireScript, type Source } from './script.js';
import { readYaml } from './yaml.js';

/** A path, or a `file:` URL. */
export type ConfigPath = string | { readonly href: string };

export interface ConfigFile {
  /** Absolute, with links resolved. */
  readonly path: string;
  readonly data: ConfigData;
  /** Knows the file's lines, for faults that are found later. */
  readonly faults: Faults;
}

/** Reads and checks a config, without importing the aspects that it names. */
export async function readConfig(path?: ConfigPath): Promise<ConfigFile> {
  const file = await inspectConfig(path);
  file.faults.throwIfAny();
  return file;
}

/** As `readConfig`, but goes as far as it can: `data` is to be trusted only where `faults` has none. */
export async function inspectConfig(given: ConfigPath | undefined): Promise<ConfigFile> {
  const source = open(locate(given));
  return check(parseData(source) ?? (await importScript(source)), source.faults);
}

/** As `inspectConfig`, with `require` for a config that is a module. */
export function inspectConfigSync(given: ConfigPath | undefined): ConfigFile {
  const source = open(locate(given));
  return check(parseData(source) ?? requireScript(source), source.faults);
}

function check({ data }: { readonly data: unknown }, faults: Faults): ConfigFile {
  checkDepth(data, faults.file);
  if (data == null) faults.at([], 'The file is empty. List aspects in it, or write aspects: [] to have none.');
  checkShape(data, faults);
  if (!isPlainObject(data)) throw faults.toError();
  checkPointcuts(data, faults);
  return { path: faults.file, data, faults };
}

function locate(given: unknown): string {
  const { href = given } = Object(given) as { href?: unknown };
  if (typeof href === 'string' && href.startsWith('file:')) return fileURLToPath(href);
  if (typeof given === 'string') return resolve(given);
  if (given !== undefined)
    throw new HeddleError('ERR_CONFIG', `A config's path must be a string or a file URL, but is ${show(given)}.`);
  const found = findConfig();
  if (found) return found;
  throw new HeddleError(
    'ERR_CONFIG',
    `There is no heddle.config.* in ${process.cwd()} or above. Add heddle.config.yaml, or give a path.`,
  );
}

function open(given: string): Source {
  const { path, bytes } = readBytes(given);
  const faults = new Faults(path);
  const extension = extname(given).toLowerCase();
  if (EXTENSIONS.includes(extension)) return { bytes, extension, faults, text: decode(bytes, faults) };
  faults.atLine(1, `The extension ${show(extension)} names no format. Use one of ${EXTENSIONS.join(', ')}.`);
  throw faults.toError();
}

function readBytes(given: string): { path: string; bytes: Uint8Array } {
  try {
    const path = realpathSync.native(given);
    const status = statSync(path);
    if (!status.isFile()) throw new Error('it is not a file');
    if (status.size <= MAX_BYTES) return { path, bytes: readFileSync(path) };
  } catch (cause) {
    throw new HeddleError('ERR_CONFIG', `The config ${given} cannot be read (${messageOf(cause)}). Check its path.`, {
      cause,
    });
  }
  throw new HeddleError(
    'ERR_LIMIT',
    `The config ${given} is over 1 MB. Move its data into a module: { use: ./data.js#name }.`,
  );
}

/** Gives nothing for a module, which has to be run. */
function parseData({ extension, text, faults }: Source): { readonly data: unknown } | undefined {
  if (FORMATS.script.includes(extension)) return undefined;
  return { data: FORMATS.yaml.includes(extension) ? readYaml(text, faults) : readJson(text, faults) };
}

function checkPointcuts(data: Record<string, unknown>, faults: Faults): void {
  const shared = namedAt(data.pointcuts, ['pointcuts'], faults);
  for (const [name, pointcut] of shared) matcherAt(pointcut, shared, ['pointcuts', name], faults);
  for (const section of ['aspects', 'rules']) {
    const entries: unknown[] = Array.isArray(data[section]) ? data[section] : [];
    entries.forEach((entry, index) => {
      if (!isPlainObject(entry)) return;
      const path = [section, index, 'pointcut'];
      const pointcut = pointcutAt(entry.pointcut, path, faults);
      // An aspect's entry may use the aspect's own names, so those are checked once it has been imported.
      if (section === 'aspects') return void namedAt(entry.pointcuts, [section, index, 'pointcuts'], faults);
      if (pointcut) matcherAt(pointcut, shared, path, faults);
      if ((entry.advisedBy === undefined) === (entry.forbidden === undefined)) {
        faults.at([section, index], 'A rule needs either advisedBy or forbidden: true. Give it one of the two.');
      }
    });
  }
}
