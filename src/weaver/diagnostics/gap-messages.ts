/** For each cause of a gap, what a user has to know and what to do. */

import type { AdviceUse } from '../../advice/chain/interceptor.js';
import { USE_TRANSFORM } from '../source/facts.js';
import type { Gap, GapCause } from './gaps.js';

export const USE_DEEP = 'Weave the class with { deep: true }';

/** The cause as a sentence, the fix, and the words that follow the member's name in an error, if not "but" and the cause. */
type Wording = readonly [cause: string, fix: string, clause?: string];

const WORDINGS: Record<GapCause, (typeName: string) => Wording> = {
  construction: (name) => [
    'Construction needs deep',
    `Weave ${name} with { deep: true } and use the class that this returns, or narrow the pointcut`,
    'which needs deep',
  ],
  selfConstruction: (name) => [
    `Within its class, new ${name}() builds the original class, and not the replacement that deep makes`,
    'Write new this() in a static method, or build it outside the class',
  ],
  field: (name) => ['A field exists only on instances', `Weave ${name} with { deep: true }, or make it a method`],
  subclassField: (name) => [
    "A subclass's fields are set after deep has done its work",
    `Make it a method, or give ${name} @Weave({ deep: true }) of its own`,
  ],
  earlierObjects: () => [
    'Objects of that class have been built already, and cannot all be reached',
    'Apply the aspect before the first is built, or weave each object',
  ],
  private: () => ['A private method needs the source transform', `${USE_TRANSFORM}, with its file in weave.include`],
  privateOfOneObject: () => [
    'A private method can be woven only for its whole class',
    'Give the aspect to that class or to the weaver',
  ],
  privateState: () => [
    'A private field or accessor cannot be woven',
    'Select the methods that use it instead',
    'a private field or accessor, which cannot be woven',
  ],
  containerStatic: (name) => [
    'A container does not reach statics',
    `Give ${name} @Weave with the aspect, or add && !static(*) to the pointcut`,
  ],
  replaced: () => [
    'Another function was put in its place after it was woven',
    'Weave it last: make @Weave the topmost decorator',
  ],
  reassigned: () => [
    'The class assigns another function to it after construction',
    'Have the method call that function, kept under another name',
  ],
  usedByConstructor: () => [
    'The constructor calls that field or hands it out before it can be woven',
    'Make it a method, and hand out this.method.bind(this)',
  ],
  takenEarlier: (name) => [
    'A constructor handed it out before it was woven',
    `Give ${name} @Weave(), or have a woven container construct it`,
  ],
  readOnly: () => [
    'It is exported by a getter that cannot be changed',
    'Weave a copy, { ...exports }, or use the source transform',
  ],
  abstract: () => [
    'It implements an abstract method, which a glob cannot know of at run time',
    'Put + after the class in the pointcut, as in Repo+.delete*',
  ],
  constructorCall: () => [
    'The constructor calls it while the container is still building what the aspect needs',
    'Call it after construction, or inject that dependency with delay()',
  ],
  addedLater: (name) => [
    `It was added after ${name} was woven`,
    'Weave the class after adding it, or call weaver.verify() at that point',
  ],
  unwovenSubclass: (name) => [
    `The class ${name} is not woven as its ancestor is`,
    'Give it @Weave(), or the ancestor { deep: true }',
  ],
  subclassStatic: (name) => [
    `Under deep, ${name} is woven only at its first construction, and a static may be called before`,
    'Give it @Weave()',
  ],
  bypassedReplacement: (name) => [
    `The class ${name} extends its original base, and not the replacement that deep makes`,
    'Extend the target that weave() returns',
  ],
};

/** The cause and the fix, for a report that has named the member and the advice already. */
export function reasonFor({ cause, member }: Gap<AdviceUse>): string {
  const [sentence, fix] = WORDINGS[cause](member.typeName);
  return `${sentence}. ${fix}.`;
}

/** The whole message of an error or a warning. */
export function messageFor({ cause, member, use }: Gap<AdviceUse>): string {
  const [sentence, fix, clause = `but ${sentence.charAt(0).toLowerCase()}${sentence.slice(1)}`] = WORDINGS[cause](
    member.typeName,
  );
  const subject = member.kind === 'new' ? `the construction of ${member.typeName}` : member.signature;
  return `${use.advice.name} selects ${subject}, ${clause}. ${fix}.`;
}
