import * as mobx from 'mobx';

class Cart {
  items = [];
  tags = new Map();
  constructor() {
    mobx.makeAutoObservable(this, {}, { autoBind: true });
  }
  get total() {
    return this.items.reduce((sum, { price }) => sum + price, 0);
  }
  add(price) {
    this.items.push({ price });
    this.tags.set(price, true);
  }
  clear = () => this.items.clear();
  *load() {
    this.add(yield Promise.resolve(5));
  }
}

const cart = new Cart();
const stop = mobx.autorun(() => console.log('total', cart.total, cart.tags.size));
mobx.reaction(
  () => cart.items.length,
  (length, before) => console.log('length', before, length),
);
const full = mobx.when(() => cart.total > 7);
[1, 2].forEach(cart.add);
await cart.load();
await full;
console.log(
  JSON.stringify(mobx.toJS(cart.items)),
  mobx.isAction(cart.add),
  mobx.isAction(cart.clear),
  mobx.isComputedProp(cart, 'total'),
);
const cancelled = cart.load();
cancelled.cancel();
console.log(await cancelled.catch(mobx.isFlowCancellationError));
cart.clear();
stop();
const set = mobx.observable(new Set([1]));
mobx.observe(set, ({ type }) => console.log(type));
mobx.runInAction(() => set.add(2).delete(1));
