import 'reflect-metadata';
import { inject, injectable, singleton } from 'tsyringe';

/** Shared by all requests, so no request's aspect may select it. */
@singleton()
export class FizzStore {
  readonly #flavours = new Map([['1', 'ginger']]);

  async list(): Promise<Record<string, string>> {
    return Object.fromEntries(this.#flavours);
  }

  async save(id: string, flavour: string): Promise<void> {
    this.#flavours.set(id, flavour);
  }
}

@injectable()
export class FizzResource {
  constructor(@inject(FizzStore) private readonly store: FizzStore) {}

  async getAllFizzes(): Promise<Record<string, string>> {
    return this.store.list();
  }

  async upsertFizz(id: string, flavour: string): Promise<void> {
    await this.store.save(id, flavour);
  }

  considerTheLillies(): string {
    return 'they toil not';
  }
}
