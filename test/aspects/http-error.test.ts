import Fastify from 'fastify';
import { advise, HeddleError, type Advice } from 'heddle';
import { authorize, CallError, circuitBreaker, httpErrorOf, rateLimit, timeout, validate } from 'heddle/aspects';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';

/** Answers requests with a method under one aspect, and the error handler that the manual gives. */
function serve(advice: Advice, body: () => unknown = () => 'done') {
  const secretMethod = advise(async function secretMethod(_order: unknown) {
    return body();
  }, advice);
  const app = Fastify();
  onTestFinished(() => app.close());
  app.setErrorHandler((error, _request, reply) => {
    const answer = httpErrorOf(error);
    if (!answer) throw error;
    return reply.code(answer.status).headers(answer.headers).send(answer.body);
  });
  app.post('/', (request) => secretMethod(request.body));
  return () => app.inject({ method: 'POST', url: '/', payload: { count: 'one' } });
}

describe('httpErrorOf', () => {
  it('gives 403, without the name of the method', async () => {
    const response = await serve(authorize({ check: () => false }))();
    expect([response.statusCode, response.json()]).toEqual([
      403,
      { statusCode: 403, error: 'Forbidden', code: 'ERR_DENIED', message: 'Access was denied.' },
    ]);
  });

  it('gives 400 with the issues', async () => {
    const response = await serve(validate({ args: [z.object({ count: z.number() })] }))();
    expect(response.statusCode).toBe(400);
    expect(response.json().issues).toEqual([{ path: ['_order', 'count'], message: expect.any(String) }]);
    expect(response.body).not.toContain('secretMethod');
  });

  it('gives 429 with Retry-After in seconds', async () => {
    const request = serve(rateLimit({ limit: 1, window: 3_600_000 }));
    await request();
    const { statusCode, headers } = await request();
    expect(statusCode).toBe(429);
    expect(headers['retry-after']).toMatch(/^3[56]\d\d$/);
  });

  it('gives 503 for an open circuit, without its cause', async () => {
    const request = serve(circuitBreaker({ threshold: 1 }), () => Promise.reject(new Error('secret host')));
    expect((await request()).statusCode).toBe(500);
    const response = await request();
    expect(response).toMatchObject({ statusCode: 503, headers: { 'retry-after': expect.any(String) } });
    expect(response.body).not.toContain('secret');
  });

  it('gives 504', async () => {
    expect((await serve(timeout({ ms: 1 }), () => new Promise(() => {}))()).statusCode).toBe(504);
  });

  it.each(['ERR_STORE_DOWN', 'ERR_QUEUE_FULL'] as const)('gives 503 for %s', (code) => {
    expect(httpErrorOf(new CallError(code, 'secret'))).toMatchObject({ status: 503, headers: {}, body: { code } });
  });

  it('never tells a client to come back at once', () => {
    const error = new CallError('ERR_RATE_LIMITED', '', { retryAfter: 0 });
    expect(httpErrorOf(error)!.headers).toEqual({ 'Retry-After': '1' });
  });

  it('gives paths that JSON can hold', () => {
    const issues = [{ path: ['map', 1n, Symbol('s'), { secret: 1 }, 0] as never, message: 'wrong' }];
    const { body } = httpErrorOf(new CallError('ERR_INVALID_ARGUMENTS', '', { issues }))!;
    expect(body.issues![0]!.path).toEqual(['map', '1', 'Symbol(s)', '?', 0]);
  });

  it("knows another copy's CallError", async () => {
    vi.resetModules();
    const other = await import('../../aspects/call-error.js');
    expect(other.CallError).not.toBe(CallError);
    expect(httpErrorOf(new other.CallError('ERR_DENIED', ''))?.status).toBe(403);
  });

  it.each([
    new CallError('ERR_INVALID_RESULT', ''),
    new CallError('ERR_ROLLED_BACK', ''),
    new CallError('ERR_COMMIT_UNKNOWN', ''),
    new HeddleError('ERR_ASPECT', ''),
    Object.assign(new Error(), { code: 'ERR_TIMEOUT' }),
    { name: 'CallError', code: 'constructor' },
    'ERR_DENIED',
    null,
    undefined,
  ])('gives nothing for %s', (error) => {
    expect(httpErrorOf(error)).toBeUndefined();
  });
});
