// Advice that applies only during another call, across await.

import { before, Weave, weaver } from 'heddle';

@Weave()
class Repository {
  save(_flavour: string): void {}
}

@Weave()
class FizzService {
  readonly repository = new Repository();

  async importAll(flavours: string[]): Promise<void> {
    for (const flavour of flavours) await this.add(flavour);
  }

  async add(flavour: string): Promise<void> {
    await Promise.resolve();
    this.repository.save(flavour);
  }
}

// Both classes must be woven with the advice: the one that starts the flow too.
weaver.use(before('save && cflow(importAll)', ({ args }) => console.log(`imported ${args[0]}`)));

const service = new FizzService();
await Promise.all([service.importAll(['ginger', 'lime']), service.add('cola')]);
