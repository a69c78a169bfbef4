import { Aspect, Before, type JoinPoint } from 'heddle';

export class Refused extends Error {}

/** The calls whose credential has been checked. */
export const checked: string[] = [];

@Aspect()
export class Authorization {
  @Before('*Fizz*')
  authorize({ args: [credential], signature }: JoinPoint): void {
    checked.push(signature);
    if (credential !== 'open sesame') throw new Refused(signature);
  }
}
