import { before, classesOf, type JoinPoint } from '../advice/index.js';
import type { Matcher, Member, ParsedPointcut } from '../pointcut/index.js';
import { deployOn, type Advisor, type WeaveTransaction } from '../weaver/index.js';
import { inspectTarget, type MemberInfo } from '../weaver/inspect.js';
import { DISPATCH, note } from './dispatch.js';
import { InnerDeployment, Stage, type Deployed } from './inner-deployment.js';
import type { Script } from './script.js';

export interface WatchOptions {
  /** Names the watch in errors and in `explain`. */
  readonly name: string;
  /** Says which selected members to leave out. */
  readonly skips?: (member: MemberInfo) => boolean;
}

/** One pointcut of one spy, woven so that its calls reach that spy's script. */
export class Watch {
  readonly name: string;
  readonly script: Script;
  readonly pointcut: ParsedPointcut;
  readonly target: object | undefined;
  readonly deployed: readonly Deployed[];
  /** The members that it has been woven on, by kind and name, each with its signature. */
  readonly reached = new Map<string, string>();
  hasSkipped = false;

  constructor(script: Script, target: object | undefined, pointcut: ParsedPointcut, { name, skips }: WatchOptions) {
    this.name = name;
    this.script = script;
    this.pointcut = pointcut;
    this.target = target;
    const isObject = typeof target === 'object' && !Object.hasOwn(target, 'constructor');
    const onCall = (jp: JoinPoint): void => {
      if (!isObject || jp.target === target || jp.name[0] !== '#') note(this);
    };
    const advice = before(pointcut, onCall, { name, order: Infinity });
    const deploymentFor = (isWanted: (member: MemberInfo) => boolean): InnerDeployment =>
      new InnerDeployment(advice, Stage.note, {
        companion: DISPATCH,
        admits: (member) => isWanted(member) && this.#reach(member, skips),
      });
    const deployment = deploymentFor(() => true);
    // A private method can be woven only for its whole class, so there the calls on other objects are passed over.
    const declaring = isObject && deployment.advisors[0]!.needs.privateMethods ? classesOf(target) : [];
    const prototypes = declaring
      .map(({ prototype }) => prototype as object)
      .filter((each) => inspectTarget(each)?.cells);
    this.deployed = [
      { deployment, target },
      ...prototypes.map((each) => ({
        deployment: deploymentFor(({ visibility }) => visibility === 'private'),
        target: each,
      })),
    ];
  }

  /** That of the pointcut, and then one for each control flow in it. */
  get advisors(): readonly Advisor[] {
    return this.deployed[0]!.deployment.advisors;
  }

  get matcher(): Matcher {
    return this.advisors[0]!.matcher!;
  }

  get needs(): Advisor['needs'] {
    return this.advisors[0]!.needs;
  }

  /** The member's signature if the pointcut just names one, and otherwise the pointcut. */
  get label(): string {
    const { text } = this.pointcut;
    const signatures = new Set(this.reached.values());
    const [signature] = signatures;
    return signatures.size === 1 && signature!.endsWith(`.${text}`) ? signature! : text;
  }

  start(transaction: WeaveTransaction): void {
    for (const { deployment, target } of this.deployed.toReversed()) deployOn(target, deployment, transaction);
  }

  /** Whether the pointcut selects every call of the member. */
  covers(member: Member): boolean {
    return this.matcher.select(member) === true;
  }

  #reach(member: MemberInfo, skips: WatchOptions['skips']): boolean {
    if (skips?.(member)) {
      this.hasSkipped = true;
      return false;
    }
    const { kind, isStatic, name, module = '', signature } = member;
    this.reached.set([kind, isStatic, module, name].join(' '), signature);
    return true;
  }
}
