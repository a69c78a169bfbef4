import { once } from 'node:events';
import Koa from 'koa';

const app = new Koa().on('error', ({ message }) => console.log('error', message));
app.use(async (context, next) => {
  await next();
  context.set('x-path', context.path);
});
app.use((context) => {
  context.assert(context.path !== '/denied', 403, 'no');
  if (context.path === '/') context.body = { query: context.query, type: context.accepts('json', 'html') };
});
const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
for (const path of ['/?a=1&a=2', '/denied', '/absent']) {
  const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`);
  console.log(response.status, response.headers.get('x-path'), await response.text());
}
server.close();
