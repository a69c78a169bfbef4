import { Hono } from 'hono';
import { basicAuth } from 'hono/basic-auth';
import { cors } from 'hono/cors';
import { HTTPException } from 'hono/http-exception';
import { streamText } from 'hono/streaming';

const books = new Hono().get('/:id{[0-9]+}', (c) => c.json({ id: c.req.param('id'), query: c.req.query() }));
books.post('/', async (c) => c.json(await c.req.json(), 201));
books.onError((error, c) => c.text(`books: ${error.name}`, 400));
const app = new Hono().use(cors()).use('/admin/*', basicAuth({ username: 'a', password: 'b' }));
app.route('/books', books).route(
  '/plain',
  new Hono().get('/', () => Promise.reject(new HTTPException(418))),
);
app.get('/admin/panel', (c) => c.html('<p>panel</p>'));
app.get('/stream', (c) => streamText(c, (stream) => stream.writeln('line')));
app.get('/missing', (c) => c.notFound());
app.get('/passes', (c, next) => next());

for (const [path, init] of [
  ['/books/1?a=b'],
  ['/books/x'],
  ['/books', { method: 'POST', body: '{"a":1}' }],
  ['/books', { method: 'POST', body: '{' }],
  ['/admin/panel'],
  ['/admin/panel', { headers: { authorization: `Basic ${btoa('a:b')}` } }],
  ['/plain'],
  ['/stream'],
  ['/missing'],
  ['/passes'],
  ['/absent'],
]) {
  const response = await app.request(path, init);
  console.log(path, response.status, [...response.headers].join(' '), await response.text());
}
console.log((await new Hono().get('/', (c) => c.text('only')).request('/absent')).status);
