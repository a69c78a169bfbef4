import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { inject } from 'vitest';

export const root = resolve(import.meta.dirname, '../..');

/** The path of a file in one of this project's own dependencies, such as `typescript/bin/tsc`. */
export const tool = (path: string) => join(root, 'node_modules', path);

export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
}

export function run(command: string, args: string[], cwd: string, env: Record<string, string> = {}): Promise<Outcome> {
  const options = { cwd, env: { ...process.env, NODE_PATH: '', ...env }, timeout: 280_000, maxBuffer: 2 ** 26 };
  return new Promise((done) => {
    execFile(command, args, options, (error, stdout, stderr) =>
      done({ status: error ? Number(error.code) || 1 : 0, stdout, stderr }),
    );
  });
}

/** A user's project, outside the checkout, in which `heddle` is the packed package. */
export function project(files: Record<string, string | Buffer> = {}, packages: string[] = []) {
  const dir = mkdtempSync(join(inject('consumer'), 'project-'));
  const place = (path: string) => {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    return join(dir, path);
  };
  const write = (path: string, content: string | Buffer) => writeFileSync(place(path), content);
  for (const [path, content] of Object.entries({ 'package.json': '{ "type": "module" }', ...files }))
    write(path, content);
  for (const name of packages) symlinkSync(tool(name), place(`node_modules/${name}`), 'junction');
  return {
    dir,
    write,
    copy: (from: string, to = '.') => cpSync(join(root, from), join(dir, to), { recursive: true }),
    node: (args: string[], env?: Record<string, string>) => run(process.execPath, args, dir, env),
  };
}
