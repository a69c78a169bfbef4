import { beforeAll, describe, expect, it } from 'vitest';
import { project } from '../support/project.js';
import { esbuildWith, type Convention, type Format } from './compilers.js';
import { conventions, formats } from './program.js';
import { installedNode, runtimes } from './runtimes.js';
import { installToolchain } from './toolchain.js';

beforeAll(installToolchain);

const WRONG_ORDER = "On MisorderedService, tsyringe's decorator is below @Weave";

/** Heddle and tsyringe are both inside the bundle, so only the woven container can see the order of decorators. */
async function bundle(entry: string, convention: Convention, format: Format): Promise<string> {
  const { dir, copy } = project({ 'package.json': JSON.stringify({ type: format }) });
  copy('test/compatibility/fixtures/bundle');
  await esbuildWith({ bundle: true, minify: true })({ dir, files: [entry], convention, format });
  return dir;
}

describe.each(formats)('in a minified esbuild bundle, as %s', (format) => {
  describe.each(conventions)('with %s decorators', (convention) => {
    let dir: string;
    beforeAll(async () => void (dir = await bundle('main.ts', convention, format)));

    it.each(runtimes)('@singleton() works above a deep @Weave and is refused below it on $name', async ({ run }) => {
      const { status, stdout, stderr } = await run(['out/main.js'], dir);
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      expect(JSON.parse(stdout)).toEqual({
        advised: ['OrderedService.run'],
        isSingleton: true,
        refusal: expect.stringContaining(`ERR_UNWEAVABLE: ${WRONG_ORDER}`),
      });
    });
  });

  it('@injectable() below a deep @Weave is refused', async () => {
    const outcome = await installedNode.run(['out/injected.js'], await bundle('injected.ts', 'legacy', format));
    expect(outcome).toEqual({ status: 0, stdout: expect.stringContaining(WRONG_ORDER), stderr: '' });
  });
});
