/** Starts Redis and PostgreSQL on loopback, each in a temporary folder of its own. */

import { execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, HOST } from '../support/free-port.js';

/** Resolves, once the server has printed `ready`, to a function that stops it. */
async function launch(command: string, args: string[], ready: string, options: SpawnOptions = {}) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const closed = new Promise((resolve) => child.on('close', resolve));
  let output = '';
  await new Promise<void>((resolve, reject) => {
    const read = (chunk: Buffer) => void ((output = output.slice(-4000) + chunk).includes(ready) && resolve());
    child.stdout!.on('data', read);
    child.stderr!.on('data', read);
    child.on('error', (cause) => reject(new Error(`Install ${command} to run the integration tests.`, { cause })));
    void closed.then(() => reject(new Error(`${command} ended before it was ready:\n${output}`)));
  });
  const stop = async (signal: NodeJS.Signals = 'SIGINT') => void (child.kill(signal), await closed);
  return Object.assign(stop, { signal: (signal: NodeJS.Signals) => void child.kill(signal) });
}

/** Its data outlasts `stop` and `start`, as that of a server that was out of reach would. */
export async function startRedis() {
  const folder = mkdtempSync(join(tmpdir(), 'heddle-redis-'));
  const port = await freePort();
  const args = ['--bind', HOST, '--port', String(port), '--dir', folder, '--save', '3600 1'];
  const start = () => launch('redis-server', args, 'Ready to accept connections');
  let stop = await start();
  return {
    url: `redis://${HOST}:${port}`,
    stop: () => stop(),
    /** A frozen server keeps its connections, and answers nothing. */
    freeze: () => stop.signal('SIGSTOP'),
    thaw: () => stop.signal('SIGCONT'),
    start: async () => void (stop = await start()),
    remove: () => stop('SIGKILL').then(() => rmSync(folder, { recursive: true })),
  };
}

/** Debian keeps the server's programs off the path. */
function postgresProgram(name: string): string {
  const home = '/usr/lib/postgresql';
  const [newest] = existsSync(home) ? readdirSync(home).sort((a, b) => Number(b) - Number(a)) : [];
  return newest ? join(home, newest, 'bin', name) : name;
}

export async function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), 'heddle-postgres-'));
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody']));
  // PostgreSQL refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined;
  if (user) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
  execFileSync(postgresProgram('initdb'), ['-D', folder, '-U', 'heddle', '-A', 'trust', '--no-sync'], options);
  const port = await freePort();
  const settings = ['fsync=off', 'unix_socket_directories=', 'deadlock_timeout=20ms'].flatMap((each) => ['-c', each]);
  const args = ['-D', folder, '-h', HOST, '-p', String(port), ...settings];
  const start = () =>
    launch(postgresProgram('postgres'), args, 'database system is ready to accept connections', options);
  let stop = await start();
  return {
    /** Ends it as a crash would, so that it recovers from its log. */
    async restart() {
      await stop('SIGQUIT');
      stop = await start();
    },
    connection: { host: HOST, port, user: 'heddle', database: 'postgres', ssl: false },
    remove: () => stop().then(() => rmSync(folder, { recursive: true })),
  };
}
