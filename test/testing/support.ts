import { expect } from 'vitest';

/** Runs `work`, and returns the message of the failed expectation that it must throw. */
export function failed(work: () => unknown): string {
  let thrown: unknown = 'nothing was thrown';
  try {
    work();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(Error);
  expect(thrown).toMatchObject({ name: 'ExpectationError' });
  return (thrown as Error).message;
}

export class Service {
  static create(): Service {
    return new Service();
  }

  readonly sent: unknown[][] = [];

  send(...args: unknown[]): string {
    this.sent.push(args);
    return 'real';
  }

  close(): string {
    return 'closed';
  }

  async load(id: number): Promise<string> {
    return `item ${id}`;
  }
}
