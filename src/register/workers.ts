/** Passes the transform on to the threads that a program starts. */

import { syncBuiltinESMExports } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import threads from 'node:worker_threads';
import { warn } from '../transform/setup.js';
import { realFile, type CheckChild, type Child } from './children.js';

const CONFIG_KEY = 'heddle/register';
const WITHOUT_MODULES = /--no-experimental-detect-module|--input-type[= ]commonjs/;

/** Sets up what Node gives a script that it evaluates. */
const SCRIPT_GLOBALS = `import Module from 'node:module';
import { runInThisContext } from 'node:vm';
const module = new Module('[worker eval]');
const require = Module.createRequire(import.meta.url);
Object.assign(globalThis, { module, require, exports: module.exports, __filename: module.id, __dirname: '.' });`;

/** The config that the environment names, or else that of the thread which started this one. */
export function inheritedConfig(): string | undefined {
  return process.env.HEDDLE_CONFIG || (threads.getEnvironmentData(CONFIG_KEY) as string | undefined);
}

/** A child may start in another folder, and a worker may be given an environment of its own. */
export function passConfigOn(path: string): void {
  process.env.HEDDLE_CONFIG = path;
  threads.setEnvironmentData(CONFIG_KEY, path);
}

export function watchWorkers(check: CheckChild, loadedBy: 'import' | 'require'): void {
  const folder = process.cwd();
  threads.Worker = new Proxy(threads.Worker, {
    construct(type, [given, givenOptions, ...rest]: [unknown, threads.WorkerOptions | undefined], newTarget) {
      check(childOf(given, givenOptions ?? {}));
      const [source, options] = loadedBy === 'import' ? withPreloads(given, givenOptions) : [given, givenOptions];
      const start = (chosen: typeof options): object =>
        Reflect.construct(type, [source, chosen, ...rest], newTarget) as object;
      if (options?.execArgv || process.cwd() === folder) return start(options);
      // By default a worker gets the flags as they were typed, which may not find Heddle from this folder.
      try {
        return start({ ...options, execArgv: process.execArgv });
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error;
        return start(options);
      }
    },
  });
  syncBuiltinESMExports();
}

function childOf(source: unknown, { eval: isCode, execArgv, env }: threads.WorkerOptions): Child {
  const path = source instanceof URL && source.protocol === 'file:' ? fileURLToPath(source) : source;
  return {
    kind: 'worker',
    flags: Array.isArray(execArgv) ? execArgv.map(String) : process.execArgv,
    env: typeof env === 'object' && env !== null ? env : process.env,
    file: typeof path === 'string' && !isCode ? realFile(path) : undefined,
    inherits: true,
  };
}

/** Node runs `--import` only for a worker that is a file or the text of an ES module, so any other is put inside one. */
function withPreloads(source: unknown, options?: threads.WorkerOptions): [unknown, threads.WorkerOptions | undefined] {
  const isDataUrl = source instanceof URL && source.protocol === 'data:' && !options?.eval;
  if (!isDataUrl && !(options?.eval && typeof source === 'string' && isScript(source))) return [source, options];
  const flags = [...(options?.execArgv ?? process.execArgv), process.env.NODE_OPTIONS];
  const flag = WITHOUT_MODULES.exec(flags.join(' '))?.[0];
  if (flag) {
    warn(`Under ${flag}, a worker that is made from a string runs no advice. Use --require heddle/register.`);
    return [source, options];
  }
  return isDataUrl
    ? [`import ${JSON.stringify(source.href)};`, { ...options, eval: true }]
    : [asModule(source as string), options];
}

function asModule(script: string): string {
  const code = JSON.stringify(script);
  // Only eval gives a script import() with no warning from Node.
  const run = /\bimport\b/.test(script) ? `(0, eval)(${code})` : `runInThisContext(${code}, module.id)`;
  return `${SCRIPT_GLOBALS} ${run};`;
}

function isScript(source: string): boolean {
  try {
    new Script(source);
    return true;
  } catch {
    return false;
  }
}
