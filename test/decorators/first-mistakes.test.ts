/** The mistakes of a first program. Each error must give the fix for that mistake. */

import { Aspect, before, Weave, weave } from 'heddle';
import { log, Retry } from 'heddle/aspects';
import { loadConfigSync } from 'heddle/config';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { failure } from '../support/index.js';

class UserService {
  find() {}
}

function decorateClassWith(decorator: any) {
  @decorator
  class Resource {}
  return Resource;
}

it.each([
  ['@Aspect without parentheses', () => decorateClassWith(Aspect), /@Aspect needs its parentheses/],
  ['@Weave without parentheses', () => decorateClassWith(Weave), /@Weave.* its parentheses/],
  ['a ready-made decorator on a class', () => decorateClassWith(Retry()), /@Retry.*@Weave\(retry\(/],
  ['a ready-made decorator given to weave', () => weave(UserService, Retry()), /in lower case/],
  ['a ready-made aspect that is not called', () => weave(UserService, log), /Call a ready-made aspect/],
  ["a config's path in place of the config", () => weave(UserService, 'heddle.config.yaml' as any), /loadConfig\(\)/],
])('%s', (_, mistake, fix) => {
  expect(failure('ERR_ASPECT', mistake)).toMatch(fix);
});

it("a glob for the class's name in place of the method's", () => {
  const advice = before('*Service', () => {});
  expect(failure('ERR_NO_MATCH', () => weave(UserService, advice))).toContain('write within(*Service)');
});

it("an aspect's option beside `use`", () => {
  const folder = mkdtempSync(join(tmpdir(), 'heddle-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'heddle.config.yaml');
  writeFileSync(path, "aspects: [{ use: retry, pointcut: '*', attempts: 3 }]");
  expect(failure('ERR_CONFIG', () => loadConfigSync(path))).toContain('go under options');
});
