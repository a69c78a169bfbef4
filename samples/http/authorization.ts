import { Aspect, Before, type JoinPoint } from 'heddle';
import { inject, Lifecycle, scoped } from 'tsyringe';
import { USER, type User } from './user.js';

export class Forbidden extends Error {}

/** Container-scoped, so each request's container builds its own, with that request's user. Config says what it guards. */
@scoped(Lifecycle.ContainerScoped)
@Aspect()
export class Authorization {
  constructor(@inject(USER) private readonly user: User) {}

  @Before('reads()')
  checkRead(jp: JoinPoint): void {
    this.require('reader', jp);
  }

  @Before('writes()')
  checkWrite(jp: JoinPoint): void {
    this.require('writer', jp);
  }

  private require(role: string, { signature }: JoinPoint): void {
    if (!this.user.roles.includes(role)) throw new Forbidden(`${this.user.name} may not call ${signature}`);
  }
}
