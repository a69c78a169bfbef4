/** Passes the config on to the processes that a program starts, and warns of any child that starts without the transform. */

import { subscribe } from 'node:diagnostics_channel';
import { realpathSync } from 'node:fs';
import { basename, resolve, sep } from 'node:path';
import { warn, type Setup } from '../transform/setup.js';
import { isRegister, preloadsOf } from './preloads.js';

export interface Child {
  readonly kind: 'worker' | 'child process';
  readonly flags: readonly string[];
  readonly env: NodeJS.Dict<string>;
  /** The real path of its program, unless that is a string. */
  readonly file: string | undefined;
  /** Whether Node would by default have given it its parent's flags. */
  readonly inherits: boolean;
}

/** What each of Node's asynchronous ways to start a process gives to the `spawn` method of its `ChildProcess`. */
interface Spawning {
  readonly file: string;
  readonly args: readonly string[];
  readonly cwd?: string | null;
  readonly envPairs?: string[];
  readonly stdio?: unknown;
}

const TAKES_VALUE =
  /^(--import|--require|-r|--(experimental-)?loader|--conditions|-C|--env-file|-e|--eval|-p|--print)$/;

export type CheckChild = (child: Child) => void;

/**
 * A child's own flags are left as they are, as the aspects may not load without the parent's, or may keep it alive.
 * Libraries start helpers of their own with no flags, and those are passed over.
 */
export function childChecker({ filter }: Setup): CheckChild {
  const own = preloadsOf(process.execArgv, process.env.NODE_OPTIONS);
  const warned = new Set<string | undefined>();
  return ({ kind, flags, env, file, inherits }) => {
    const given = preloadsOf(flags, env.NODE_OPTIONS);
    // A preload of the program's own may be what imports heddle/register.
    const hasTransform = given.some(isRegister) || (own.length > 0 && own.every((each) => given.includes(each)));
    if (hasTransform || env.HEDDLE_TRANSFORM === 'off' || warned.has(file)) return;
    const isIncluded = file !== undefined && filter.moduleOf(file) !== undefined;
    const isHelper = flags.length === 0 && file?.includes(`${sep}node_modules${sep}`);
    if (!isIncluded && (isHelper || !inherits || own.length === 0)) return;
    warned.add(file);
    warn(
      `The ${kind} ${file ?? 'that is made from a string'} was started without heddle/register, so it runs no advice. ` +
        `Add ...process.execArgv to its ${inherits ? 'execArgv' : 'arguments'}, and keep NODE_OPTIONS in its env. ` +
        'If it should run none, set HEDDLE_TRANSFORM=off in its env.',
    );
  };
}

/** The channel tells of each process before it starts, and spares loading `node:child_process` where nothing does. */
export function watchProcesses(configPath: string, check: CheckChild): void {
  subscribe('child_process', (message) => {
    const { process: child } = message as { process: { spawn: (options: Spawning) => unknown } };
    const { spawn } = child;
    const value = (options: Spawning): unknown => {
      Reflect.deleteProperty(child, 'spawn');
      if (options.file === process.execPath || /^node(\.exe)?$/.test(basename(options.file))) {
        const started = childOf(options);
        const hasPreloads = preloadsOf(started.flags, started.env.NODE_OPTIONS).length > 0;
        if (hasPreloads && !('HEDDLE_CONFIG' in started.env)) options.envPairs?.push(`HEDDLE_CONFIG=${configPath}`);
        check(started);
      }
      return spawn.call(child, options);
    };
    Reflect.defineProperty(child, 'spawn', { value, writable: true, configurable: true });
  });
}

function childOf({ args: [, ...args], cwd, envPairs = [], stdio }: Spawning): Child {
  const at = args.findIndex((arg, index) => !arg.startsWith('-') && !TAKES_VALUE.test(args[index - 1] ?? ''));
  const pairs = envPairs.map((pair) => [pair.slice(0, pair.indexOf('=')), pair.slice(pair.indexOf('=') + 1)] as const);
  return {
    kind: 'child process',
    flags: at < 0 ? args : args.slice(0, at),
    env: Object.fromEntries(pairs),
    file: at < 0 ? undefined : realFile(resolve(cwd ?? '', args[at]!)),
    inherits: Array.isArray(stdio) && stdio.includes('ipc'),
  };
}

/** Node itself reports a file that is not there. */
export function realFile(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
