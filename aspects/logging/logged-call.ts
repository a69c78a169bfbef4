import type { JoinPoint } from 'heddle';
import type { IsSecret } from './secrets.js';
import { Snapshot } from './snapshot.js';

/** What may be logged of one call. Nothing is copied until it is asked for, so a call below the level costs little. */
export class LoggedCall {
  readonly #jp: JoinPoint;
  readonly #isSecret: IsSecret;
  readonly #showsArgs: boolean;
  #snapshot: Snapshot | undefined;
  #args: unknown;

  constructor(jp: JoinPoint, isSecret: IsSecret, showsArgs: boolean) {
    this.#jp = jp;
    this.#isSecret = isSecret;
    this.#showsArgs = showsArgs;
  }

  /** The field for the arguments, if they are shown. */
  args(): object {
    this.#withArgs();
    return this.#showsArgs ? { args: this.#args } : {};
  }

  result(value: unknown): unknown {
    return this.#isSecret(this.#jp.name) ? this.#withArgs().hide(value) : this.#withArgs().take(value);
  }

  error(error: unknown): unknown {
    return this.#withArgs().take(error);
  }

  /** Hidden arguments are read too, since an error may quote their secrets. */
  #withArgs(): Snapshot {
    if (this.#snapshot) return this.#snapshot;
    const snapshot = (this.#snapshot = new Snapshot(this.#isSecret));
    this.#args = snapshot.take(byName(this.#jp, this.#isSecret, snapshot));
    return snapshot;
  }
}

function byName({ args, paramNames, name }: JoinPoint, isSecret: IsSecret, snapshot: Snapshot): object {
  // The lone argument of `setPassword(value)` is named by its member, and further ones by a rest parameter.
  const isLoneSecret = args.length === 1 && isSecret(name);
  const isRestSecret = args.length > paramNames.length && isSecret(paramNames.at(-1) ?? '');
  return Object.fromEntries(
    args.map((value, index) => {
      const isHidden = isLoneSecret || (isRestSecret && index >= paramNames.length);
      return [paramNames[index] ?? `arg${index}`, isHidden ? snapshot.hide(value) : value];
    }),
  );
}
