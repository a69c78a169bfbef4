import { around, before } from 'heddle';

export const trace = around((jp) => {
  console.log(`  ${jp.signature}(${jp.args.map((arg) => JSON.stringify(arg)).join(', ')})`);
  return jp.proceed();
});

export const officeHours = before(({ args: [hour] }) => {
  if (hour < 9 || hour >= 17) throw new Error('The vault opens from 9 to 17');
});
