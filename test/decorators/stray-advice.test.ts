import { Aspect, Before, Weave, weave } from 'heddle';
import { describe, expect, it } from 'vitest';
import { warningsOf } from '../support/index.js';

describe('advice in a class that is not an aspect', () => {
  it('gives one warning, with the fix', async () => {
    const warnings = await warningsOf(() => {
      @Weave()
      class Resource {
        @Before('get*') check() {}
        @Before('put*') audit() {}
        getFizz() {}
      }
      new Resource().getFizz();
      new Resource().getFizz();
    });
    expect(warnings).toEqual([expect.stringMatching(/@Before is on Resource\.check.*@Aspect\(\).*@Advise/)]);
  });

  it('gives none where a subclass or an ancestor is marked, since the advice then runs', async () => {
    const calls: string[] = [];
    const warnings = await warningsOf(() => {
      class Base {
        @Before('run') first() {
          calls.push('first');
        }
      }
      @Aspect()
      class Marked extends Base {}
      class Derived extends Marked {
        @Before('run') second() {
          calls.push('second');
        }
      }
      weave({ run() {} }, Derived).target.run();
    });
    expect({ calls, warnings }).toEqual({ calls: ['first', 'second'], warnings: [] });
  });
});
