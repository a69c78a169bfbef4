import { weave, Weave } from 'heddle';
import { OnChange, onChange } from 'heddle/aspects';
import { describe, expect, it } from 'vitest';
import { failure } from '../support/index.js';

function watcher() {
  const changes: string[] = [];
  const callback = (value: unknown, previous: unknown, { name }: { name: string }) =>
    void changes.push(`${name}: ${previous} to ${value}`);
  return { changes, callback };
}

describe('onChange', () => {
  it('runs after a field takes a new value, and not for the same one', () => {
    const { changes, callback } = watcher();
    const state = { count: 0, ratio: NaN };
    weave(state, onChange({ callback: (value, previous, jp) => callback(state.count, previous, jp) }));
    state.count = 1;
    state.count = 1;
    state.ratio = NaN;
    state.count++;
    expect(changes).toEqual(['count: 0 to 1', 'count: 1 to 2']);
  });

  it("watches the chosen fields of a class's instances", () => {
    const { changes, callback } = watcher();
    @Weave({ aspects: [onChange({ pointcut: 'set(title)', callback })], deep: true })
    class Page {
      title = 'a';
      views = 0;
    }
    Object.assign(new Page(), { title: 'b', views: 1 });
    expect(changes).toEqual(['title: a to b']);
  });

  it('reports what a setter kept, not what it was given', () => {
    const { changes, callback } = watcher();
    class Dial {
      #level = 0;
      @OnChange({ callback })
      set level(level: number) {
        if (level < 0) throw new RangeError('negative');
        this.#level = Math.min(level, 10);
      }
      get level() {
        return this.#level;
      }
    }
    const dial = new Dial();
    dial.level = 11;
    dial.level = 12;
    expect(() => (dial.level = -1)).toThrow('negative');
    expect(changes).toEqual(['level: 0 to 10']);
  });

  it('is an error on a method', () => {
    const service = { save() {} };
    weave(service, onChange({ pointcut: 'save', callback() {} }));
    expect(failure('ERR_ASPECT', () => service.save())).toContain('set(name)');
  });
});
