// Select methods by their parameters' names, and read arguments by name. Minifiers rename parameters.

import { before, Weave } from 'heddle';

const check = before('args(.., credential, ..)', ({ signature, paramNames, args }) => {
  console.log(`${signature} checks ${args[paramNames.indexOf('credential')]}`);
});

@Weave(check)
class FizzResource {
  list(credential: string, { limit } = { limit: 10 }): string {
    return `${limit} fizzes for ${credential}`;
  }

  remove(id: number, credential: string): string {
    return `${id} removed by ${credential}`;
  }

  version(): number {
    return 1;
  }
}

const resource = new FizzResource();
resource.list('open sesame');
resource.remove(1, 'guess');
resource.version();
