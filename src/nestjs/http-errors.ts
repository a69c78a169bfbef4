/**
 * Gives a `CallError` its HTTP status. A filter of Heddle's own would also take the errors of GraphQL and microservices,
 * so this goes where Nest ends up when no filter has taken an HTTP request's error, or when one calls `super.catch`.
 */

import { Logger, type ArgumentsHost, type HttpServer } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import { httpErrorOf } from 'heddle/aspects';
import { hookMethods } from '../container/index.js';
import { checkMethods } from './internals.js';

export function answerCallErrors(): void {
  checkMethods(BaseExceptionFilter.prototype, 'handleUnknownError');
  hookMethods(BaseExceptionFilter.prototype, ({ handleUnknownError }) => ({
    handleUnknownError(this: BaseExceptionFilter, error: unknown, host: ArgumentsHost, server: HttpServer): void {
      const answer = httpErrorOf(error);
      const response: unknown = host.getArgByIndex(1);
      if (!answer || server.isHeadersSent(response)) return handleUnknownError.call(this, error, host, server);
      if (answer.status >= 500) new Logger('ExceptionsHandler').error(error);
      for (const [name, value] of Object.entries(answer.headers)) setHeader(server, response, name, value);
      server.reply(response, answer.body, answer.status);
    },
  }));
}

/** Under Fastify, middleware has Node's own response. */
function setHeader(server: HttpServer, response: unknown, name: string, value: string): void {
  const raw = response as { setHeader?: (name: string, value: string) => void };
  if (raw.setHeader) raw.setHeader(name, value);
  else server.setHeader(response, name, value);
}
