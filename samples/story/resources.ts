// Nothing here knows about Heddle.

export abstract class AuthorizingResource {
  considerTheLillies(): string {
    return 'they toil not';
  }
}

export class FizzResource extends AuthorizingResource {
  readonly #fizzes = new Map([[1, 'ginger']]);

  getAllFizzes(_credential: string): string[] {
    return [...this.#fizzes.values()];
  }

  getFizzById(_credential: string, id: number): string | undefined {
    return this.#fizzes.get(id);
  }

  async upsertFizz(_credential: string, id: number, flavour: string): Promise<void> {
    this.#fizzes.set(id, flavour);
  }
}
