/** An application as `nest new` makes it, with Heddle added and no setting changed. */

import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { emptyFolder } from '../support/install.js';
import { run } from '../support/project.js';

const ASPECT = `import { Injectable } from '@nestjs/common';
  import { Around, Aspect, type ProceedingJoinPoint } from 'heddle';

  @Aspect()
  @Injectable()
  export class Shouting {
    @Around('AppService.get*', { required: true })
    shout(jp: ProceedingJoinPoint) {
      return String(jp.proceed()).toUpperCase();
    }
  }`;

describe.each([
  ['11, with Jest', '11.0.16', [], '', undefined],
  ['12, with Vitest', '12.0.15', ['--no-observe', '--skip-skills'], '.js', undefined],
  // Jest can require NestJS 12, which is ESM, only from Node 24 on.
  ['12, with Jest', '12.0.15', ['--no-observe', '--skip-skills', '--type=cjs'], '', 'node@24'],
])('nest new %s', (_, version, flags, extension, node) => {
  const folder = emptyFolder();
  const dir = join(folder.dir, 'app');
  const succeed = async (command: string, args: string[], cwd = dir) => {
    const { status, stdout, stderr } = await run(command, args, cwd, {
      PATH: join(folder.dir, 'node/node_modules/.bin') + delimiter + process.env.PATH,
      NODE_OPTIONS: '',
      NO_COLOR: '1',
      FORCE_COLOR: '0',
    });
    expect(status, stdout + stderr).toBe(0);
    return stdout + stderr;
  };
  const edit = (path: string, change: (text: string) => string) =>
    folder.write({ [`app/${path}`]: change(readFileSync(join(dir, path), 'utf8')) });

  beforeAll(async () => {
    if (node) await succeed('npm', ['install', '--prefer-offline', '--no-audit', '--prefix=node', node], folder.dir);
    const options = ['--skip-install', '--skip-git', '--package-manager=npm', ...flags];
    await succeed('npx', ['--yes', '--prefer-offline', `@nestjs/cli@${version}`, 'new', 'app', ...options], folder.dir);
    await succeed('npm', ['install', '--prefer-offline', '--no-audit', inject('tarball')]);
    folder.write({ 'app/src/shouting.ts': ASPECT });
    const imports = `import { HeddleModule } from 'heddle/nestjs';\nimport { Shouting } from './shouting${extension}';\n`;
    const withHeddle = (text: string) =>
      imports +
      text
        .replace('imports: [],', '')
        .replace('providers: [', 'imports: [HeddleModule.forRoot()], providers: [Shouting, ');
    const shouted = (text: string) => text.replaceAll('Hello World!', 'HELLO WORLD!');
    edit('src/app.module.ts', withHeddle);
    edit('src/app.controller.spec.ts', (text) => shouted(withHeddle(text)));
    edit('test/app.e2e-spec.ts', shouted);
  }, 600_000);

  it.each(['test', 'test:e2e'])('passes npm run %s', async (script) => {
    expect(await succeed('npm', ['run', script])).toMatch(/Tests:? +1 passed/);
  });

  it('builds, and is explained', async () => {
    await succeed('npm', ['run', 'build']);
    expect(await succeed('npx', ['heddle', 'explain', 'src/app.module.ts'])).toMatch(/getHello[^]*Shouting\.shout/);
  });
});
