import Fastify, { type FastifyRequest } from 'fastify';
import { containerFor } from './container.js';
import { FizzResource } from './services.js';
import { userFor } from './user.js';

const resourceFor = ({ headers }: FastifyRequest) => containerFor(userFor(headers.authorization)).resolve(FizzResource);

export const server = Fastify()
  .get('/fizzes', (request) => resourceFor(request).getAllFizzes())
  .put<{ Params: { id: string }; Body: string }>('/fizzes/:id', async (request, reply) => {
    await resourceFor(request).upsertFizz(request.params.id, request.body);
    return reply.code(204).send();
  })
  .get('/lillies', (request) => resourceFor(request).considerTheLillies())
  .setErrorHandler((error: Error & { statusCode?: number }, _, reply) =>
    reply.code(error.statusCode ?? 500).send(error.message),
  );
