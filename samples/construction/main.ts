// Advice on new: check the arguments, and hand out one connection for each host.

import { around, before, Weave } from 'heddle';

const pool = new Map<unknown, unknown>();

const checkHost = before('new(Connection)', ({ args: [host] }) => {
  if (host === '') throw new Error('A connection needs a host');
});

const reuse = around('new(Connection)', ({ args: [host], proceed }) => {
  if (!pool.has(host)) pool.set(host, proceed());
  return pool.get(host);
});

@Weave({ aspects: [checkHost, reuse], deep: true })
class Connection {
  constructor(host: string) {
    console.log(`connecting to ${host}`);
  }
}

console.log('shared:', new Connection('primary') === new Connection('primary'));
try {
  new Connection('');
} catch (error) {
  console.log((error as Error).message);
}
