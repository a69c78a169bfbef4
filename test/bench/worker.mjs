/** The process of one contender. It runs a round whenever it is asked to, and is idle in between. */

const WARM_UP_MS = 400;
const ROUND_MS = 20;
/** Short enough that some slices run without being interrupted, even on a busy machine. */
const SLICE_MS = 2;

const [url, name, contender] = process.argv.slice(2);
const { contenders, once } = (await import(url)).default.find((benchmark) => benchmark.name === name);

/** Nanoseconds for an operation, leaving out the checks. */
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
  return (elapsed * 1e6) / operations;
}

let loop;
process.on('message', async () => {
  if (once) return process.send(await contenders[contender]());
  if (!loop) await time((loop = await contenders[contender]()), WARM_UP_MS);
  let ns = Infinity;
  for (const end = performance.now() + ROUND_MS; performance.now() < end;)
    ns = Math.min(ns, await time(loop, SLICE_MS));
  process.send({ ns });
});
