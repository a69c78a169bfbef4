import Fastify, { type FastifyRequest } from 'fastify';
import { CallError } from 'heddle/aspects';
import { Forbidden } from './authorization.js';
import { containerFor } from './container.js';
import { FizzResource } from './services.js';
import { userFor } from './user.js';

const resourceFor = ({ headers }: FastifyRequest) => containerFor(userFor(headers.authorization)).resolve(FizzResource);

const STATUS_BY_CODE: Record<string, number> = { ERR_INVALID_ARGUMENTS: 400, ERR_RATE_LIMITED: 429, ERR_TIMEOUT: 504 };

function statusOf(error: Error): number {
  if (error instanceof Forbidden) return 403;
  return (error instanceof CallError && STATUS_BY_CODE[error.code]) || 500;
}

export const server = Fastify()
  .get('/fizzes', (request) => resourceFor(request).getAllFizzes())
  .put<{ Params: { id: string }; Body: string }>('/fizzes/:id', async (request, reply) => {
    await resourceFor(request).upsertFizz(request.params.id, request.body);
    return reply.code(204).send();
  })
  .get('/lillies', (request) => resourceFor(request).considerTheLillies())
  .setErrorHandler((error: Error, _, reply) => reply.code(statusOf(error)).send(error.message));
