/**
 * Measures a case, with a process for each contender. A case has:
 *
 * - `name`;
 * - `contenders`, each a function that runs in its own process. It returns a loop, `{ size, run, check }`, where `run`
 *   does `size` operations and `check` throws unless `run`'s result shows that all of them were done;
 * - or `once`, a number of rounds, for work that a process can do only once. Each contender then does the work in a
 *   new process for each round, and returns its own figures;
 * - `rows`, which turns the figures, by contender, into rows of the table.
 */

import { fork } from 'node:child_process';

const ROUNDS = 30;

/** Keeps the least of each figure, since whatever else the machine does can only add to it. */
export async function measure(url, { name, contenders, once }) {
  const names = Object.keys(contenders);
  const results = Object.fromEntries(names.map((contender) => [contender, {}]));
  const workers = new Map();
  try {
    for (let round = 0; round < (once ?? ROUNDS); round++) {
      for (const contender of names) {
        if (once || round === 0) workers.set(contender, start(url, name, contender));
        const best = results[contender];
        for (const [figure, value] of Object.entries(await ask(workers.get(contender), `${name}, ${contender}`))) {
          best[figure] = Math.min(best[figure] ?? Infinity, value);
        }
        if (once) workers.get(contender).kill();
      }
    }
  } finally {
    for (const worker of workers.values()) worker.kill();
  }
  const describe = (figures) => Object.entries(figures).map(([unit, value]) => `${+value.toFixed(1)} ${unit}`);
  return { results, summary: names.map((each) => `${each} ${describe(results[each]).join(' ')}`).join(', ') };
}

function start(url, name, contender) {
  const env = { ...process.env, HEDDLE_CODEGEN: '' };
  return fork(new URL('worker.mjs', import.meta.url), [url, name, contender], { execArgv: ['--expose-gc'], env });
}

function ask(worker, label) {
  return new Promise((resolve, reject) => {
    const fail = (status) => reject(new Error(`${label} ended with status ${status}`));
    worker.once('exit', fail).once('message', (figures) => {
      worker.off('exit', fail);
      resolve(figures);
    });
    worker.send('round');
  });
}
