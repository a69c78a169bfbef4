/** What the cases have in common: the built package, classes to weave, and the work that advice does. */

import assert from 'node:assert/strict';

export const entryOf = (name) => new URL(`../../dist/node/${name}.mjs`, import.meta.url).href;
export const loadHeddle = (name = 'index') => import(entryOf(name));

/** Each class has source of its own, as in a real program. Classes from one expression would share V8's feedback. */
export function defineClass(name, members) {
  return new Function(`return class ${name} { ${members.join('\n')} }`)();
}

/** Applies a method decorator as TypeScript's `experimentalDecorators` would. */
export function decorate({ prototype }, key, decorator) {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, key);
  const result = decorator(prototype, key, descriptor);
  Object.defineProperty(prototype, key, typeof result?.value === 'function' ? result : descriptor);
}

const tally = { sum: 0 };

/** The work of every advice, in every contender. The sums stay small integers, so that it allocates nothing. */
export function note(value) {
  tally.sum = (tally.sum + value) & 0xfffffff;
}

export function takeNotes() {
  const { sum } = tally;
  tally.sum = 0;
  return sum;
}

/** A loop's `check`: the results and the notes must add up to what each operation should have contributed. */
export function expectSums(size, resultOf, notesOf) {
  let [results, notes] = [0, 0];
  for (let index = 0; index < size; index++) {
    results = (results + resultOf(index)) & 0xfffffff;
    notes = (notes + notesOf(index)) & 0xfffffff;
  }
  takeNotes();
  return (sum) => assert.deepEqual({ results: sum, notes: takeNotes() }, { results, notes });
}

export function heapUsed() {
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

export function cpuMicroseconds() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** The figure of an operation that allocates. It is CPU time, with the garbage collector's, once the code is warm. */
export async function steadyCost(operation, batch, notesEach) {
  const costs = [];
  for (let round = 0; round < 25; round++) {
    const start = cpuMicroseconds();
    takeNotes();
    for (let index = 0; index < batch; index++) operation();
    costs.push(((cpuMicroseconds() - start) * 1000) / batch);
    assert.equal(takeNotes(), batch * notesEach);
    // A weak reference holds its object until the event loop turns.
    await new Promise(setImmediate);
  }
  return { ns: costs.slice(10).sort((a, b) => a - b)[7] };
}
