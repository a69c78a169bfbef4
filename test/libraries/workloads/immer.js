import { applyPatches, enableMapSet, enablePatches, immerable, produce, produceWithPatches } from 'immer';

enableMapSet();
enablePatches();
class Board {
  [immerable] = true;
  cards = [{ done: false }];
  owners = new Map([['a', new Set([1])]]);
}
const board = new Board();
const [next, patches, inverse] = produceWithPatches(board, (draft) => {
  draft.cards[0].done = true;
  draft.cards.push({ done: false });
  draft.owners.get('a').add(2);
});
console.log(next, JSON.stringify(patches), applyPatches(next, inverse));
console.log(Object.isFrozen(next.cards[0]), produce(next, () => {}) === next);
