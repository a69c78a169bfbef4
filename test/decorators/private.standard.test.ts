import { Advise, around } from 'heddle';
import { expect, it } from 'vitest';

it('@Advise reaches a #private method', () => {
  class Vault {
    @Advise(around((jp) => `${jp.signature} gave ${jp.proceed()}`))
    #open() {
      return 42;
    }
    run() {
      return this.#open();
    }
  }
  expect(new Vault().run()).toBe('Vault.#open gave 42');
});
