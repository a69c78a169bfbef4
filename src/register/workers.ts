/** Passes the transform on to the threads and the processes that a program starts. */

import { syncBuiltinESMExports } from 'node:module';
import { Script } from 'node:vm';
import threads from 'node:worker_threads';
import { warn } from '../transform/setup.js';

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

/** Node runs `--import` for a worker made from a string only if that is an ES module, so a script is put inside one. */
export function preloadInStringWorkers(): void {
  threads.Worker = new Proxy(threads.Worker, {
    construct(type, [source, options, ...rest]: [unknown, threads.WorkerOptions | undefined], newTarget) {
      const given =
        options?.eval && typeof source === 'string' && isScript(source) ? asModule(source, options) : source;
      return Reflect.construct(type, [given, options, ...rest], newTarget) as object;
    },
  });
  syncBuiltinESMExports();
}

function asModule(script: string, { execArgv = process.execArgv }: threads.WorkerOptions): string {
  const flag = WITHOUT_MODULES.exec([...execArgv, process.env.NODE_OPTIONS].join(' '))?.[0];
  if (flag) {
    warn(`Under ${flag}, a worker that is made from a string runs no advice. Use --require heddle/register.`);
    return script;
  }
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
