import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Node } from 'typescript';
import { expect, inject, it } from 'vitest';
import { project, tool } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';
import { typescript } from '../support/typescript.js';

const ts = typescript();

it.each(['legacy', 'standard'] as const)(
  'a consumer with %s decorators compiles, but for the lines that must not',
  async (convention) => {
    const app = project({ 'tsconfig.json': tsconfig(convention, { noEmit: true, skipLibCheck: false }) });
    app.copy('test/types/fixtures');
    expect(await app.node([tool('typescript/bin/tsc')])).toMatchObject({ status: 0, stdout: '' });
  },
);

it('no declaration has an any', () => {
  const dist = join(inject('consumer'), 'node_modules/heddle/dist/node');
  const files = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((file) => /\.d\.[cm]ts$/.test(file));
  const hasAny = (node: Node): boolean => node.kind === ts.SyntaxKind.AnyKeyword || !!ts.forEachChild(node, hasAny);
  expect(files.length).toBeGreaterThan(0);
  expect(
    files.filter((file) =>
      hasAny(ts.createSourceFile(file, readFileSync(join(dist, file), 'utf8'), ts.ScriptTarget.Latest)),
    ),
  ).toEqual([]);
});
