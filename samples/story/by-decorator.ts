import { Weave } from 'heddle';
import { Authorization } from './authorization.js';

// With deep, subclasses need no decorator of their own.
@Weave({ aspects: [Authorization], deep: true })
abstract class AuthorizingResource {
  considerTheLillies(): string {
    return 'they toil not';
  }
}

class FizzResource extends AuthorizingResource {
  getAllFizzes(_credential: string): string[] {
    return ['ginger'];
  }

  getFizzById(_credential: string, _id: number): string | undefined {
    return 'ginger';
  }

  async upsertFizz(_credential: string, _id: number, _flavour: string): Promise<void> {}
}

export const resource = new FizzResource();
