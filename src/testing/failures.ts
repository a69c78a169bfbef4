/** The wording of failed expectations. It is plain text, so it reads the same in any runner. */

import { describeCall, type LoggedCall } from './call-log.js';
import { describeCount } from './count.js';
import type { Expectation } from './expectation.js';
import { format, plural } from './format.js';

const MAX_LISTED = 10;
const MAX_DIFFERENCES = 5;

/** The code under test did not do what a spy was told to expect. Misuse of a spy is a `HeddleError` instead. */
export class ExpectationError extends Error {
  static {
    Object.defineProperty(this.prototype, 'name', { value: 'ExpectationError', writable: true, configurable: true });
  }
}

/** How near a call comes to an interaction, and why it was not taken by it. */
interface Miss {
  readonly heading: string;
  readonly isSelected: boolean;
  readonly distance: number;
  readonly reasons: readonly string[];
}

export function tooMany(expectation: Expectation): string {
  const latestFirst = expectation.calls.toReversed().map((call) => [describeCall(call)]);
  return [
    `Too many calls of ${matchRecord(expectation)}`,
    ...section('Its calls, the latest first:', latestFirst),
  ].join('\n');
}

export function tooFew(expectation: Expectation, calls: readonly LoggedCall[], all: readonly Expectation[]): string {
  const takers = new Map(all.flatMap((each) => each.calls.map((call) => [call, each] as const)));
  const misses = calls.flatMap((call): Miss[] => {
    const taker = takers.get(call);
    if (taker === expectation) return [];
    const miss = missOf(describeCall(call), expectation, call);
    if (miss.reasons.length > 0 || !miss.isSelected) {
      // What another interaction took is unmatched only if it could as well have been meant for this one.
      return taker && !miss.isSelected ? [] : [miss];
    }
    return [{ ...miss, reasons: [whyNotTaken(expectation, call, taker)] }];
  });
  const listed = section('Unmatched calls, the most similar first:', ranked(misses));
  return [
    `Too few calls of ${matchRecord(expectation)}`,
    ...(listed.length > 0 ? listed : ['  There were no unmatched calls.']),
  ].join('\n');
}

export function unexpected(call: LoggedCall, all: readonly Expectation[]): string {
  const misses = all.map((each) => missOf(each.toString(), each, call));
  return [
    `Unexpected call of ${describeCall(call)}: the spy is strict, and no interaction matches.`,
    ...section('Its interactions, the most similar first:', ranked(misses)),
  ].join('\n');
}

export function tooEarly(call: LoggedCall, awaited: Expectation): string {
  const { calls } = awaited;
  const state = calls.length === 0 ? 'has not been called' : `has had only ${plural(calls.length, 'call')}`;
  return `Wrong order: ${describeCall(call)} must come after ${awaited.toString()}, which ${state}.`;
}

export function tooLate(call: LoggedCall, overtaker: Expectation): string {
  return `Wrong order: ${describeCall(call)} must come before ${describeCall(overtaker.calls[0]!)}, but came after it.`;
}

export function matcherThrew(call: LoggedCall, error: unknown): string {
  return `Matching the arguments of ${describeCall(call)} threw ${format(error)}. A matcher has to answer for any value.`;
}

function matchRecord(expectation: Expectation): string {
  return `${expectation.toString()}: expected ${describeCount(expectation.count)}, got ${expectation.calls.length}.`;
}

function missOf(heading: string, expectation: Expectation, call: LoggedCall): Miss {
  const isSelected =
    expectation.selects(call) || (call.time < expectation.time && expectation.watch.covers(call.member));
  // The arguments of another member only rank it. No predicate is asked about them, as it was not written for them.
  if (!isSelected) {
    const distance = expectation.args?.toString() === call.record.args.map(format).join(', ') ? 0 : 1;
    return { heading, isSelected, distance, reasons: [] };
  }
  const differences = expectation.args?.differences(call.record.args) ?? [];
  const distance = differences.reduce((sum, each) => sum + each.distance, 0);
  return { heading, isSelected, distance, reasons: differences.map(({ text }) => text) };
}

function whyNotTaken(expectation: Expectation, call: LoggedCall, taker: Expectation | undefined): string {
  if (call.time < expectation.time) return 'it was made before this interaction was declared';
  if (taker && taker.time < expectation.time) return `it went to an earlier interaction, ${taker.toString()}`;
  return 'it did not match when it was made: an argument has been changed since';
}

function ranked(misses: readonly Miss[]): string[][] {
  const sorted = misses.toSorted((a, b) => Number(b.isSelected) - Number(a.isSelected) || a.distance - b.distance);
  return sorted.map(({ heading, reasons }) => [heading, ...clipped(reasons, MAX_DIFFERENCES)]);
}

/** Each entry is a heading and its details. Equal entries are listed once. */
function section(title: string, entries: readonly (readonly string[])[]): string[] {
  const repeats = new Map<string, number>();
  for (const entry of entries) {
    const text = entry.join('\n      ');
    repeats.set(text, (repeats.get(text) ?? 0) + 1);
  }
  const lines = Array.from(repeats, ([text, times]) => (times > 1 ? `${times} × ${text}` : text));
  return lines.length === 0 ? [] : [`  ${title}`, ...clipped(lines, MAX_LISTED).map((line) => `    ${line}`)];
}

function clipped(lines: readonly string[], limit: number): readonly string[] {
  return lines.length > limit ? [...lines.slice(0, limit), `and ${lines.length - limit} more`] : lines;
}
