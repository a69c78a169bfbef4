// Run it from this folder: node --import heddle/register main.js

import { vault } from './src/bank.js';

for (const time of ['10:30', '23:15']) {
  console.log(`Withdrawing at ${time}`);
  try {
    console.log(`  ${vault.withdraw(30, time)} left`);
  } catch (error) {
    console.log(`  refused: ${error.message}`);
  }
}
