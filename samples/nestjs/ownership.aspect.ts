import { Inject, Injectable, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Aspect, Before, type JoinPoint } from 'heddle';
import { CallError } from 'heddle/aspects';
import type { IncomingMessage } from 'node:http';

/** Lets users reach only their own account. A real service would take the user from a verified token. */
@Aspect({ strict: true })
@Injectable({ scope: Scope.REQUEST })
export class Ownership {
  constructor(@Inject(REQUEST) private readonly request: IncomingMessage) {}

  @Before('AccountsController.*', { required: true })
  check({ args: [owner] }: JoinPoint): void {
    if (owner !== this.request.headers['x-user']) throw new CallError('ERR_DENIED', 'The account is not theirs.');
  }
}
