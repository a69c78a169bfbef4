// This file knows nothing of Heddle. Its class is frozen and not exported, and what is advised is private.

class Vault {
  #balance = 100;

  withdraw(amount, time) {
    this.#open(parseHour(time));
    return (this.#balance -= amount);
  }

  #open(hour) {
    console.log(`  the door swings open at ${hour}`);
  }
}
Object.freeze(Vault.prototype);

function parseHour(time) {
  return Number(time.split(':')[0]);
}

export const vault = new Vault();
