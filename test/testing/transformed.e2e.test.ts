import { expect, it } from 'vitest';
import { project } from '../support/project.js';

it('spies reach private methods, functions, frozen classes and fields under the source transform', async () => {
  const app = project();
  app.copy('test/testing/fixtures/transformed');
  const { status, stdout } = await app.node(['--import', 'heddle/register', '--test-reporter=tap', 'spies.js']);
  expect(stdout).toContain('# pass 7\n# fail 0');
  expect(status).toBe(0);
});
