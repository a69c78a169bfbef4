import { HeddleError } from '../errors.js';
import { matchesSequence, nameGlob, pathGlob, type NameTest } from './glob.js';
import type { Member, MemberDescription, MemberKind } from './member.js';
import { asksForPrivate, namesIn, needsOf, type Needs } from './needs.js';
import { print } from './printer.js';
import { childrenOf, readsOf, type Node, type Pattern, type TypePattern } from './tree.js';

/**
 * How a pointcut stands to a member. Holding is enough to select a public method. Any other member must be asked for,
 * which is why `*` and `!get*` never catch a field.
 */
export type Verdict = typeof FAILS | typeof HOLDS | typeof ASKS;
export const FAILS = 0;
export const HOLDS = 1;
export const ASKS = 2;

/** `flows` has a bit for each of the matcher's control flows that is taken to be under way. */
type Judge = (member: Member, flows: number) => Verdict;

export interface ControlFlow {
  readonly matcher: Matcher;
  readonly below: boolean;
}

/** Each flow doubles the work of matching. */
const MAX_FLOWS = 8;

/** A pointcut, with its names filled in, ready to be tried on members. */
export class Matcher {
  readonly tree: Node;
  readonly flows: ControlFlow[] = [];
  readonly judge: Judge;
  readonly needs: Needs;
  /** The letter with which the name of all that it selects must start, if there is one. */
  readonly initial: string | undefined;

  constructor(tree: Node) {
    this.tree = tree;
    this.judge = compile(tree, this.flows);
    this.needs = needsOf(tree);
    this.initial = initialOf(tree);
  }

  /**
   * Whether the member is selected. Where that hangs on control flow, the answer is a table by the `flows` bits.
   * `chosen` says that the user picked this very member, so that it need not be asked for.
   */
  select(member: Member, chosen = false): boolean | readonly boolean[] {
    const needed = chosen || (member.kind === 'method' && member.visibility === 'public') ? HOLDS : ASKS;
    if (member.isHeld && !picks(this.tree, member)) return false;
    if (this.flows.length === 0) return this.judge(member, 0) >= needed;
    const table = Array.from({ length: 2 ** this.flows.length }, (_, flows) => this.judge(member, flows) >= needed);
    return table.every((selected) => selected === table[0]) ? table[0]! : table;
  }

  /** Whether some missing method of the member's class could be selected, whatever its name. */
  couldSelectMissing(member: Member): boolean {
    return mayHold(this.tree, member, true);
  }
}

function initialOf(node: Node): string | undefined {
  if (node.is === 'and') return node.operands.map(initialOf).find((initial) => initial !== undefined);
  return node.is === 'name' && node.name.form !== 'regex' ? /^\w(?!\P{ASCII})/u.exec(node.name.text)?.[0] : undefined;
}

/** Whether the node says something of this very member, as `*` and `within(App)` do not. */
function picks(node: Node, member: Member): boolean {
  if (node.is === 'name') return !/^\*+$/.test(node.name.text) || node.name.form !== 'glob';
  if (node.is === 'annotation') return member.ownAnnotationNames.includes(node.name);
  if (node.is === 'or')
    return node.operands.some((each) => picks(each, member) && new Matcher(each).select(member) !== false);
  if (node.is === 'not' || readsOf(node) === 'callers') return false;
  return node.is === 'predicate' || node.is === 'metadata' || childrenOf(node).some((each) => picks(each, member));
}

/** Whether the node could come out as `wanted` for some name. It errs towards yes. */
function mayHold(node: Node, member: Member, wanted: boolean): boolean {
  switch (node.is) {
    case 'not':
      return mayHold(node.operand, member, !wanted);
    case 'and':
    case 'or': {
      const holds = (operand: Node): boolean => mayHold(operand, member, wanted);
      return (node.is === 'and') === wanted ? node.operands.every(holds) : node.operands.some(holds);
    }
    case 'missing':
      return mayHold(node.operand, member, wanted);
    case 'name':
      return !wanted || !node.type || typeTest(node.type)(member);
    default:
      return readsOf(node) !== 'owner' || (compile(node, [])(member, 0) !== FAILS) === wanted;
  }
}

function compile(node: Node, flows: ControlFlow[]): Judge {
  switch (node.is) {
    case 'name':
      return nameJudge(node.name, node.type);
    case 'within':
      return filter(typeTest(node.type));
    case 'class':
      // An abstract method leaves no trace at run time, so any member of a subclass may implement one.
      return filter(({ lineage }) =>
        lineage.some(({ visibleType, type }) => visibleType === node.type || type.prototype === node.type.prototype),
      );
    case 'annotation':
      return filter((member) => member.annotationNames.includes(node.name));
    case 'token':
    case 'metadata': {
      const test = patternTest(node.key);
      return filter((member) => (node.is === 'token' ? member.tokens : member.metadataKeys).some((key) => test(key)));
    }
    case 'module': {
      const test = node.key.form === 'glob' ? pathGlob(node.key.text) : patternTest(node.key);
      return filter(({ module }) => module !== undefined && test(module));
    }
    case 'args': {
      const steps = node.params.map((param) => (param === '..' ? param : paramTest(param)));
      return filter((member) => matchesSequence(steps, member.paramNames));
    }
    case 'new': {
      const test = typeTest(node.type);
      return (member) => (member.kind === 'new' && test(member) ? ASKS : FAILS);
    }
    case 'get':
    case 'set':
    case 'missing':
    case 'function':
      return kindJudge(node.is, compile(node.operand, flows));
    case 'static':
    case 'async': {
      const operand = compile(node.operand, flows);
      const flag = node.is === 'static' ? 'isStatic' : 'isAsync';
      return (member, active) => (member[flag] ? operand(member, active) : FAILS);
    }
    case 'cflow':
    case 'cflowbelow': {
      const bit = 1 << flows.length;
      if (flows.push({ matcher: new Matcher(node.operand), below: node.is === 'cflowbelow' }) > MAX_FLOWS) {
        throw new HeddleError('ERR_LIMIT', `A pointcut has over ${MAX_FLOWS} control flows. Join them: cflow(a || b).`);
      }
      return (_, active) => (active & bit ? HOLDS : FAILS);
    }
    case 'not': {
      const operand = compile(node.operand, flows);
      return (member, active) => (operand(member, active) === FAILS ? HOLDS : FAILS);
    }
    case 'and':
    case 'or': {
      const operands = node.operands.map((operand) => compile(operand, flows));
      const needsAll = node.is === 'and';
      return (member, active) => {
        let best: Verdict = FAILS;
        for (const operand of operands) {
          const verdict = operand(member, active);
          if (needsAll && verdict === FAILS) return FAILS;
          if (verdict > best) best = verdict;
        }
        return best;
      };
    }
    case 'predicate':
      return predicateJudge(node.test);
    case 'reference':
      throw new HeddleError(
        'ERR_POINTCUT_SYNTAX',
        `${print(node)} names no pointcut. Define it, or drop the parentheses.`,
      );
  }
}

function filter(test: (member: Member) => boolean): Judge {
  return (member) => (test(member) ? HOLDS : FAILS);
}

function nameJudge(name: Pattern, type: TypePattern | undefined): Judge {
  const nameMatches = patternTest(name);
  const [hasMember, isAncestor] = type ? [typeTest(type), typeTest({ ...type, subtypes: true })] : [];
  // A name that is spelt out may be that of an abstract method, which its class does not have at run time.
  const names = type ? namesIn(name) : [];
  const typeMatches =
    type &&
    ((member: Member): boolean =>
      (names.includes(member.name) && member.visibility !== 'private' && !member.isStatic ? isAncestor! : hasMember!)(
        member,
      ));
  const asks = { public: false, private: asksForPrivate(name), symbol: name.form === 'exact' };
  return (member) => {
    if (!nameMatches(member.name) || (typeMatches && !typeMatches(member))) return FAILS;
    return member.visibility !== 'public' && asks[member.visibility] && member.kind === 'method' ? ASKS : HOLDS;
  };
}

function kindJudge(kind: MemberKind, operand: Judge): Judge {
  return (member, active) => {
    if (member.kind !== kind) return FAILS;
    if (member.visibility === 'public') return operand(member, active) === FAILS ? FAILS : ASKS;
    // A hidden accessor has to be named, as a hidden method has.
    const asMethod = Object.create(member, { kind: { value: 'method' } }) as Member;
    return operand(asMethod, active) === ASKS ? ASKS : FAILS;
  };
}

function predicateJudge(test: (member: MemberDescription) => boolean): Judge {
  return (member) => {
    const { name, kind, typeName, visibleType: type, isStatic, isAsync, visibility } = member;
    if (visibility !== 'public' || kind === 'new' || kind === 'missing') return FAILS;
    let lookedAtKind = false;
    const answer: unknown = test({
      name,
      get kind() {
        lookedAtKind = true;
        return kind;
      },
      typeName,
      type,
      isStatic,
      isAsync,
      annotation: (annotation) => member.annotation(annotation),
      hasAnnotation: (annotation) => member.hasAnnotation(annotation),
    });
    if (answer instanceof Promise) {
      throw new HeddleError(
        'ERR_ASPECT',
        'A pointcut predicate returned a promise. It must answer at once: drop async.',
      );
    }
    if (!answer) return FAILS;
    return lookedAtKind ? ASKS : HOLDS;
  };
}

export function typeTest({ pattern, subtypes }: TypePattern): (member: Pick<Member, 'lineage'>) => boolean {
  const test = patternTest(pattern);
  return ({ lineage }) => lineage.some(({ name, hasMember }) => (subtypes || hasMember) && test(name));
}

function paramTest(pattern: Pattern): (name: string | undefined) => boolean {
  const test = patternTest(pattern);
  return (name) => (name === undefined ? pattern.form === 'glob' && pattern.text === '*' : test(name));
}

export function patternTest(pattern: Pattern): NameTest {
  const text = pattern.text.normalize();
  if (pattern.form === 'regex' || /^\p{ASCII}*$/u.test(text)) return literalTest(pattern);
  // Editors differ in whether ö is one character or two, and the two look the same.
  const test = literalTest({ ...pattern, text });
  return (name) => test(name.normalize());
}

function literalTest(pattern: Pattern): NameTest {
  if (pattern.form !== 'regex')
    return pattern.form === 'glob' ? nameGlob(pattern.text) : (name) => name === pattern.text;
  const regex = new RegExp(pattern.text, pattern.flags);
  return (name) => {
    regex.lastIndex = 0;
    return regex.test(name);
  };
}
