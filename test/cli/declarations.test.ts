// The weaver reads a class's text, and the command its syntax tree. Gaps are found from either, so they must agree.

import { parseSync } from 'oxc-parser';
import { expect, it } from 'vitest';
import { membersOf } from '../../src/cli/load/class-members.js';
import { declarationsOf } from '../../src/weaver/inspect.js';

it.each([
  'class A { m(a, b) {} async n({ a }, ...rest) {} static s() {} get g() { return 1; } set g(value) {} #p() {} }',
  'class A { a = () => {}; b = async (x) => x; c = function (y) {}; static d = () => {}; e = 1; f; "odd name" = () => {} }',
  'class A { a = debounce(() => {}); b = make(); c = new Map(); d = [1].map((x) => x); e = this.m.bind(this); m() {} }',
  'class A { constructor(p) { this.p = p; this.q = (x) => x; this.m = this.m.bind(this); later(() => { this.r = 1; }); } m() {} }',
  'class A { a = __name(() => {}, "a"); constructor() { __publicField(this, "b", () => {}); __publicField(this, "c"); } }',
  'class A { a = on ? () => {} : (x) => x; b = on ? 1 : make(); c = o?.p ? () => {} : wrap(() => {}); d = on ? null : () => {} }',
  'class A { static = 1; async = () => {}; get() {} a = `}${"{"}`; b = /[}]/; m() {} }',
])('both readers give the same record of %s', (source) => {
  const fromTree = membersOf(parseSync('a.js', source).program.body[0] as never);
  expect(fromTree.length).toBeGreaterThan(2);
  expect(declarationsOf((0, eval)(`(${source})`)).members).toEqual(fromTree);
});
