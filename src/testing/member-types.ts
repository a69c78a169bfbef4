/** What the compiler can tell about a spy's pointcuts from the type of its target. */

import type { AnyRest, ArgumentMatcher } from './arg.js';

/** What is known of the calls that a pointcut selects. */
export interface Shape {
  /** The calls' `this`. */
  readonly target: unknown;
  /** Their arguments. */
  readonly args: unknown[];
  /** What they return. */
  readonly result: unknown;
}

/** A function, whatever its parameters. */
type AnyMethod = (...args: never) => unknown;

/** An object, or both a class and its instances. `prototype` serves also where the constructor is private. */
type Sides<Target> = Target extends { readonly prototype: infer Instance }
  ? unknown extends Instance
    ? Target
    : Target | Instance
  : Target;

/** The names of the public methods. */
type MethodsOf<Side> = Side extends unknown
  ? { [Name in keyof Side]-?: NonNullable<Side[Name]> extends AnyMethod ? Name : never }[keyof Side] & string
  : never;

/** The names of the public properties. */
type PropertiesOf<Side> = Side extends unknown ? Exclude<keyof Side & string, 'prototype'> : never;

/** The pointcuts that name one member. */
type MemberName<Target> =
  MethodsOf<Sides<Target>> | `static(${MethodsOf<Target>})` | `${'get' | 'set'}(${PropertiesOf<Sides<Target>>})`;

/** The characters that make a text an expression, and not a name. */
type Mark = '*' | '?' | '{' | '[' | '/' | '"' | '#' | '@' | '.' | '(' | '!' | '&' | '|' | ' ' | '\\';

/** Whether the text names one member, as against an expression, which is checked only at run time. */
type IsName<Text extends string> = (
  Text extends `${'get' | 'set' | 'static'}(${infer Name})` ? Name : Text
) extends `${string}${Mark}${string}`
  ? false
  : true;

/** The text itself, unless it is a name that the target does not have. */
export type Checked<Target, Text extends string> = unknown extends Target
  ? Text
  : string extends Text
    ? Text
    : IsName<Text> extends true
      ? Text extends MemberName<Target>
        ? Text
        : MemberName<Target>
      : Text;

/** Takes in the last four overloads, where `Parameters` would see only the last. */
type MethodShape<Side, Method> = Method extends {
  (...args: infer A extends unknown[]): infer ResultA;
  (...args: infer B extends unknown[]): infer ResultB;
  (...args: infer C extends unknown[]): infer ResultC;
  (...args: infer D extends unknown[]): infer ResultD;
}
  ? { target: Side; args: A | B | C | D; result: ResultA | ResultB | ResultC | ResultD }
  : never;

/** The shape of the member that the text names, on an object or on a class. */
type ShapeOn<Side, Text> = Side extends unknown
  ? Text extends `get(${infer Name extends keyof Side & string})`
    ? { target: Side; args: []; result: Side[Name] }
    : Text extends `set(${infer Name extends keyof Side & string})`
      ? { target: Side; args: [value: Side[Name]]; result: void }
      : Text extends keyof Side
        ? MethodShape<Side, NonNullable<Side[Text]>>
        : never
  : never;

/** The shape that was found, or else one that allows any call. */
type OrUnknown<Found, Target> = [Found] extends [never]
  ? { target: Sides<Target>; args: unknown[]; result: unknown }
  : [Found] extends [Shape]
    ? Found
    : Shape;

/** The shape of the calls that the text selects in the target. */
export type ShapeOf<Target, Text extends string> = OrUnknown<
  string extends Text
    ? never
    : Text extends `static(${infer Name})`
      ? ShapeOn<Target, Name>
      : ShapeOn<Sides<Target>, Text>,
  Target
>;

/** A value, in which a matcher may stand for the whole or for any part. */
type Expected<Value> =
  | Value
  | ArgumentMatcher<Value>
  | (Value extends AnyMethod ? never : Value extends object ? { [Key in keyof Value]: Expected<Value[Key]> } : never);

/** A value or a matcher for each parameter. */
export type ExpectedArgs<Args extends unknown[]> = { [Index in keyof Args]: Expected<Args[Index]> };

/** The same for some of the first parameters, and then `arg.rest()`. */
export type ExpectedStart<Args extends unknown[]> = Args extends []
  ? [AnyRest]
  : '0' extends keyof Args
    ? Args extends [unknown?, ...infer Others]
      ? [AnyRest] | [Expected<Args[0]>, ...ExpectedStart<Others>]
      : never
    : [...Expected<Args[number]>[], AnyRest];

/** One or more values, or none at all where `undefined` would do. */
export type Results<Value> = undefined extends Value ? Value[] : [Value, ...Value[]];

/** What a promise from the method may hold. */
export type Resolved<Result> = unknown extends Result
  ? unknown
  : Result extends PromiseLike<infer Value>
    ? Value
    : never;
