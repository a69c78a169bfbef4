// Every method with Fizz in its name checks the credential in its first argument. That is declared once, in three ways.

import { checked, Refused } from './authorization.js';
import { resource as byConfig } from './by-config.js';
import { resource as byContainer } from './by-container.js';
import { resource as byDecorator } from './by-decorator.js';

async function report(label: string, call: () => unknown): Promise<void> {
  const checksBefore = checked.length;
  let outcome: string;
  try {
    await call();
    outcome = checked.length > checksBefore ? 'authorized' : 'left alone';
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    outcome = 'refused';
  }
  console.log(`  ${label.padEnd(30)}${outcome}`);
}

for (const [way, resource] of Object.entries({ decorator: byDecorator, container: byContainer, config: byConfig })) {
  console.log(`By ${way}`);
  for (const credential of ['open sesame', 'guess']) {
    await report(`getAllFizzes('${credential}')`, () => resource.getAllFizzes(credential));
    await report(`getFizzById('${credential}')`, () => resource.getFizzById(credential, 1));
    await report(`upsertFizz('${credential}')`, () => resource.upsertFizz(credential, 2, 'lime'));
  }
  await report('considerTheLillies()', () => resource.considerTheLillies());
}
