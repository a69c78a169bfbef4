// Built-in classes can be woven on request. The advice then sees every caller in the process.

import { before, weave } from 'heddle';

const original = String.prototype.split;
const seen: string[] = [];

const weaving = weave(
  String,
  before('split', ({ target, args }) => void seen.push(`"${target}" at "${args[0]}"`)),
);
const parts = 'fizz,buzz'.split(',');
weaving.unweave();

console.log(seen, parts);
console.log('restored:', String.prototype.split === original);
