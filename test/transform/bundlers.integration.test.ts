// What `npm test` checks with esbuild, with the other bundlers.

import { describe, expect, it } from 'vitest';
import { bundle, BUNDLERS } from './bundlers.js';
import { EXPECTED, SOURCES, uncompiled } from './decorated-program.js';
import { buildsWith } from './plugin-suite.js';
import { app, linesOf } from './support.js';

describe.each(BUNDLERS.filter((bundler) => bundler !== 'esbuild'))('heddle/unplugin for %s', buildsWith);

describe.each([
  ['legacy', true],
  ['standard', false],
])('under %s decorators, each advice runs once', (_, experimentalDecorators) => {
  it.each(['ES2022', 'ES2020'])('in a minified bundle from rollup, for %s', async (target) => {
    const project = app(uncompiled(SOURCES, experimentalDecorators, target));
    linesOf(await bundle(project, 'rollup', 'src/main.ts'));
    expect(linesOf(await project.node(['dist/main.js']))).toEqual(EXPECTED);
  });
});
