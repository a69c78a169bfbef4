import { join } from 'node:path';
import { inject } from 'vitest';
import { run, type Outcome } from '../support/project.js';
import { installed, versions } from './toolchain.js';

export interface Runtime {
  readonly name: string;
  readonly version: string;
  /** The key of that version in its `process.versions`. */
  readonly engine: 'node' | 'bun' | 'deno';
  run(args: string[], cwd: string): Promise<Outcome>;
}

function runtime(name: string, engine: Runtime['engine'], version: string, ...[binary, ...flags]: string[]): Runtime {
  // Neither Bun nor Deno may call home, or keep a cache beyond the run.
  const env = {
    NO_COLOR: '1',
    DO_NOT_TRACK: '1',
    BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
    DENO_NO_UPDATE_CHECK: '1',
    DENO_DIR: join(inject('consumer'), 'deno'),
  };
  return { name, engine, version, run: (args, cwd) => run(binary!, [...flags, ...args], cwd, env) };
}

export const installedNode = runtime('the installed Node', 'node', process.versions.node, process.execPath);
export const node22 = runtime('Node 22', 'node', versions.node22!, installed('node22/bin/node'));
export const node24 = runtime('Node 24', 'node', versions.node24!, installed('node24/bin/node'));
export const nodes = [installedNode, node22, node24];

export const bun = runtime('Bun', 'bun', versions.bun!, installed('bun/bin/bun.exe'), '--no-install');

const DENO_FLAGS = ['run', '--cached-only', '--node-modules-dir=manual', '--allow-read', '--allow-env'];
export const deno = runtime('Deno', 'deno', versions.deno!, installed('deno/deno'), ...DENO_FLAGS);

export const runtimes = [...nodes, bun, deno];
