/** The process of one contender. It runs a round whenever it is asked to, and is idle in between. */

const WARM_UP_MS = 400;
const ROUND_MS = 20;

const [url, name, contender] = process.argv.slice(2);
const { contenders, once } = (await import(url)).default.find((benchmark) => benchmark.name === name);

/** Garbage collection during a run counts. Checking its result does not. */
async function time({ size, run, check }, duration) {
  let [elapsed, operations] = [0, 0];
  while (elapsed < duration) {
    const start = performance.now();
    let result = run();
    if (result instanceof Promise) result = await result;
    elapsed += performance.now() - start;
    operations += size;
    check(result);
  }
  return { ns: (elapsed * 1e6) / operations };
}

let loop;
process.on('message', async () => {
  if (once) return process.send(await contenders[contender]());
  if (!loop) await time((loop = await contenders[contender]()), WARM_UP_MS);
  process.send(await time(loop, ROUND_MS));
});
