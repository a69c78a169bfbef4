import { once } from 'node:events';
import express from 'express';

class Server {
  app = express();
  constructor() {
    const users = express.Router();
    users.param('id', (request, response, next, id) => (/^\d+$/.test(id) ? next() : next(new RangeError(id))));
    users
      .route('/:id')
      .get((request, response) => response.json({ id: request.params.id, query: request.query }))
      .put(async (request, response) => response.status(201).cookie('seen', 'yes').send(request.body));
    this.app
      .use(express.json())
      .use('/users', users)
      .use(
        '/admin',
        express().get('/', (request, response) => response.redirect('/users/1')),
      );
    this.app.get('/fail', async () => Promise.reject(new TypeError('async')));
    this.app.use((error, request, response, _next) => response.status(500).send(`${error.name}: ${error.message}`));
  }
}

const server = new Server().app.listen(0, '127.0.0.1');
await once(server, 'listening');
const headers = { 'content-type': 'application/json' };
for (const [path, method, body] of [
  ['/users/7?sort=name'],
  ['/users/7', 'PUT', '{"name":"a"}'],
  ['/users/7', 'PUT', '{'],
  ['/users/7', 'OPTIONS'],
  ['/users/x'],
  ['/admin'],
  ['/fail'],
  ['/absent'],
]) {
  const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`, {
    method,
    body,
    headers,
    redirect: 'manual',
  });
  console.log(
    response.status,
    [...response.headers].filter(([name]) => name !== 'date').join(' '),
    await response.text(),
  );
}
server.close();
