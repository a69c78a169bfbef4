import { expect, it } from 'vitest';
import { project } from './support/project.js';
import { storyFiles, storyOutput } from './support/story.js';

it.each(['story.mjs', 'story.cjs'])('the packed package runs %s', async (file) => {
  expect(await project(storyFiles).node([file])).toEqual({ status: 0, stdout: storyOutput, stderr: '' });
});

it('ships the JSON Schema', async () => {
  const { stdout } = await project().node([
    '-p',
    "Object.keys(require('heddle/heddle.schema.json').properties).join()",
  ]);
  expect(stdout).toContain('pointcuts,aspects,weave,rules');
});

it('weaves without Node, where cflow is an error', async () => {
  const app = project({
    'main.js': `import { before, weave } from 'heddle';
      const { stdout } = process;
      globalThis.process = undefined;
      const target = { run() {} };
      weave(target, before('run', () => void stdout.write('advised ')));
      target.run();
      try { weave(target, before('cflow(run)', () => {})); } catch (error) { stdout.write(error.message); }`,
  });
  expect((await app.node(['main.js'])).stdout).toMatch(/^advised cflow and cflowbelow need AsyncLocalStorage/);
});
