// Asks many slow suppliers for a quote, three at a time, and cancels those that take too long.

import { setTimeout as sleep } from 'node:timers/promises';
import { CallError, ConcurrencyLimit, currentSignal, Timeout } from 'heddle/aspects';

const HOUR = 3_600_000;

const suppliers = [
  { name: 'wool', price: 12, latency: 30 },
  { name: 'silk', price: 48, latency: HOUR },
  { name: 'linen', price: 17, latency: 10 },
  { name: 'cotton', price: 9, latency: 20 },
  { name: 'hemp', price: 11, latency: HOUR },
  { name: 'jute', price: 6, latency: 10 },
  { name: 'alpaca', price: 31, latency: 20 },
  { name: 'mohair', price: 27, latency: 10 },
];

class Quotes {
  running = 0;
  busiest = 0;

  // The timeout is inside the limit, in whichever order they are written, so time in the queue does not count.
  @ConcurrencyLimit({ limit: 3, queue: 4 })
  @Timeout({ ms: 500 })
  async ask({ price, latency }: (typeof suppliers)[number]): Promise<number> {
    this.busiest = Math.max(this.busiest, ++this.running);
    try {
      // This stands for fetch(url, { signal }). Without the signal, the program would run on for an hour.
      return await sleep(latency, price, { signal: currentSignal() });
    } finally {
      this.running--;
    }
  }
}

const quotes = new Quotes();
const lines = suppliers.map(async (supplier) => {
  try {
    return `${supplier.name}: ${await quotes.ask(supplier)}`;
  } catch (error) {
    if (error instanceof CallError) return `${supplier.name}: ${error.code}`;
    throw error;
  }
});

for (const line of await Promise.all(lines)) console.log(line);
console.log(`At most ${quotes.busiest} ran at once, and ${quotes.running} are still running.`);
