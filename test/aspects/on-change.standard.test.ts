import { OnChange } from 'heddle/aspects';
import { expect, it, vi } from 'vitest';

it('@OnChange watches accessor fields, private ones too', () => {
  const callback = vi.fn();
  class Page {
    @OnChange({ callback }) accessor title = 'a';
    @OnChange({ callback }) accessor #views = 0;
    view() {
      this.#views++;
    }
  }
  const page = new Page();
  page.title = 'b';
  page.title = 'b';
  page.view();
  expect(callback.mock.calls.map((call) => call.slice(0, 2))).toEqual([
    ['b', 'a'],
    [1, 0],
  ]);
});
