import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { application, headlines } from '../cli/support.js';
import { installLocked } from '../support/install.js';
import { tool } from '../support/project.js';
import { tsconfig } from '../support/tsconfig.js';

beforeAll(() => installLocked(import.meta.dirname));

const APP = `
  import { annotation, before, Weave, weave } from 'heddle';
  import { boundClass } from 'autobind-decorator';
  import lodash from 'lodash';
  import { makeAutoObservable } from 'mobx';

  export const guard = before('*Fizz*', (jp) => console.log(jp.signature), { name: 'guard' });
  const Role = annotation('Role');

  @Weave(guard) class Store { constructor() { makeAutoObservable(this, {}, { autoBind: true }); } addFizz() {} }
  @Weave(guard) class View { constructor() { lodash.bindAll(this, 'showFizz'); } showFizz() {} }
  @boundClass @Weave(guard) export class Button { clickFizz() {} }
  @Weave({ aspects: before('runFizz', (jp) => console.log(jp.signature)), deep: true })
  export class Job { constructor() { this.prepare(); } prepare() { this.runFizz = () => {}; } }

  class Removable { @Role() remove() {} }
  export class Post {}
  Object.assign(Post.prototype, { remove: Removable.prototype.remove });
  weave(Post, before('@Role', (jp) => console.log(jp.signature)));

  @Weave(guard) export class Missed { constructor() { Object.assign(this, { dropFizz() {} }); } listFizz() {} }
  export const [store, view] = [new Store(), new View()];`;

it('heddle check finds the one member that goes unadvised, among those that libraries have bound', async () => {
  const app = application({
    'tsconfig.json': tsconfig('legacy', { outDir: 'out' }),
    'app.ts': APP,
    'calls.ts': `import { Button, Job, Missed, Post, store, view } from './app.js';
      store.addFizz(), view.showFizz(), new Button().clickFizz(), new Job().runFizz(), new Post().remove(), new Missed().dropFizz();`,
  });
  symlinkSync(join(import.meta.dirname, 'node_modules'), join(app.dir, 'node_modules'), 'junction');
  await app.node([tool('typescript/bin/tsc'), '--noCheck']);

  const { stdout, stderr } = await app.node(['out/calls.js']);
  expect(stdout.trim().split('\n')).toEqual([
    'Store.addFizz',
    'View.showFizz',
    'Button.clickFizz',
    'Job.runFizz',
    'Post.remove',
  ]);
  expect(stderr.match(/HeddleWarning.*/g)).toEqual([expect.stringContaining('Missed.dropFizz')]);
  expect(headlines((await app.json(['check', 'app.ts'])).findings)).toEqual([
    'unreached: guard selects Missed.dropFizz, but does not run there.',
  ]);
});
