// A store that reacts to a write to any of its fields, with no setters written.

import { afterReturning, Weave } from 'heddle';

const notify = afterReturning('set(*)', ({ target, name, previous, args: [value] }) => {
  (target as Store).onChange(name, previous, value);
});

// Data fields exist only on instances, hence deep.
@Weave({ aspects: notify, deep: true })
class Store {
  count = 0;
  filter = 'all';

  onChange(field: string, previous: unknown, value: unknown): void {
    console.log(`${field}: ${previous} -> ${value}`);
  }
}

const store = new Store();
store.count++;
store.filter = 'fizzy';
console.log(JSON.stringify(store));
