// An HTTP service with a child container for each request. It starts on loopback, calls itself, and stops.

import { server } from './server.js';

const address = await server.listen({ host: '127.0.0.1', port: 0 });

async function send(user: string, method: string, path: string, body?: string): Promise<string> {
  const response = await fetch(address + path, { method, body, headers: { authorization: `Bearer ${user}-token` } });
  return `${user} ${method} ${path} -> ${response.status} ${await response.text()}`.trim();
}

try {
  console.log(await send('reader', 'GET', '/fizzes'));
  // At the same time, and each is checked against its own user.
  const writes = [send('reader', 'PUT', '/fizzes/2', 'cola'), send('admin', 'PUT', '/fizzes/3', 'lime')];
  console.log((await Promise.all(writes)).join('\n'));
  console.log(await send('reader', 'GET', '/fizzes'));
  console.log(await send('admin', 'PUT', '/fizzes/4', 'x'));
  console.log(await send('stranger', 'GET', '/fizzes'));
  console.log(await send('stranger', 'GET', '/lillies'));
} finally {
  await server.close();
}
