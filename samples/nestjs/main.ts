/** A NestJS service with authorization, a transaction and a cache. Its database is PostgreSQL, embedded. */

import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';

const app = await NestFactory.create(AppModule, { logger: false });
await app.listen(0, '127.0.0.1');
const url = await app.getUrl();

async function send(user: string, method: string, path: string): Promise<void> {
  const response = await fetch(url + path, { method, headers: { 'x-user': user } });
  console.log(`${user}: ${method} ${path} -> ${response.status} ${await response.text()}`.trimEnd());
}

await send('ann', 'GET', '/accounts/ann');
await send('ann', 'GET', '/accounts/ann');
await send('bob', 'POST', '/accounts/ann/pay/bob/30');
await send('ann', 'POST', '/accounts/ann/pay/bob/30');
await send('ann', 'POST', '/accounts/ann/pay/bob/500');
await send('ann', 'GET', '/accounts/ann');
await send('bob', 'GET', '/accounts/bob');
await app.close();
