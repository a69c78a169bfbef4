import { Weave } from 'heddle';
import { container, inject, injectable, singleton } from 'tsyringe';
import { expect, it } from 'vitest';
import { failure, recorder } from '../support/index.js';

class Clock {}
container.registerInstance('label', 'injected');

it("works with tsyringe's decorators above a deep @Weave, and on either side of a plain one", () => {
  const { log, mark } = recorder();
  @singleton()
  @Weave({ aspects: mark('deep'), deep: true })
  class Deep {
    constructor(
      readonly clock: Clock,
      @inject('label') readonly label: string,
    ) {}
    run = () => {};
  }
  @Weave(mark('plain'))
  @singleton()
  class Plain {
    constructor(readonly deep: Deep) {}
    run() {}
  }
  @injectable()
  class Sub extends Deep {}
  const plain = container.resolve(Plain);
  void [plain.run(), plain.deep.run(), container.resolve(Sub).run()];
  expect(plain.deep).toBe(container.resolve(Deep));
  expect([plain.deep.clock, plain.deep.label, container.resolve(Sub).label, log]).toEqual([
    new Clock(),
    'injected',
    'injected',
    ['plain:run', 'deep:run', 'deep:run'],
  ]);
});

it.each([injectable, singleton])('gives the right order if %o is below a deep @Weave', (decorator) => {
  const message = failure('ERR_UNWEAVABLE', () => {
    @Weave({ deep: true })
    @decorator()
    class Service {}
    return Service;
  });
  expect(message).toContain('above @Weave');
});
