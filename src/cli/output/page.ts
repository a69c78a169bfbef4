/** One page that needs nothing else: a table of members against aspects. */

import { createHash } from 'node:crypto';
import type { AdviceReport, MemberReport, Report, TargetReport } from '../report.js';
import { visible } from './escape.js';
import { SCRIPT, STYLE } from './page-assets.js';
import { originsOf, shortLabelOf, summaryOf, whereIs, wovenByOf } from './text.js';

/** Text that is markup already. Whatever else goes into `markup` is escaped. */
class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

type Content = Markup | string | number | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'object') return content.map(render).join('');
  return visible(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.reduce((text, part, index) => text + render(values[index - 1]!) + part));
}

export function toPage(report: Report): string {
  const aspects = [...new Set(report.advice.map(({ aspect }) => aspect))].sort();
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'none'; style-src ${hash(STYLE)}; script-src ${hash(SCRIPT)}`;
  const members = report.targets.flatMap((target) => target.members);
  const heading = (aspect: string): Markup => {
    const count = members.filter(({ advice }) => advice.some((each) => each.aspect === aspect)).length;
    const reach = count === 0 ? 'runs nowhere' : count === 1 ? '1 member' : `${count} members`;
    return markup`<th scope="col">${aspect}<small class="${count === 0 ? 'missed' : ''}">${reach}</small></th>`;
  };
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>What is woven</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<header>
<h1>What is woven</h1>
<p>${summaryOf(report)} Numbers give the order of advice, from the outside in. Open one for its pointcut and its origin.</p>
<form role="search">
<input type="search" aria-label="Search" placeholder="Search classes, members, advice and files" autofocus>
<select aria-label="Show">
<option value="">All members</option>
<option value="advised">Advised</option>
<option value="unadvised">Unadvised</option>
<option value="missed">Advice that does not run</option>
</select>
<output></output>
</form>
</header>
<main>
<table>
<thead><tr><th scope="col">Member</th>${aspects.map(heading)}</tr></thead>
${report.targets.map((target) => section(target, aspects))}</table>
${report.notes.map((note) => markup`<p class="note">${note}</p>\n`)}</main>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.text;
}

function section(target: TargetReport, aspects: readonly string[]): Markup {
  return markup`<tbody>
<tr class="target"><th scope="rowgroup" colspan="${aspects.length + 1}"><span>${target.name} <small>${whereIs(target)}</small></span></th></tr>
${target.members.map((member) => row(target, member, aspects))}</tbody>
`;
}

function row(target: TargetReport, member: MemberReport, aspects: readonly string[]): Markup {
  const { advice, missed, signature } = member;
  const state = `${advice.length > 0 ? 'advised' : 'unadvised'}${missed.length > 0 ? ' missed' : ''}`;
  const names = [...advice, ...missed].flatMap(({ aspect, name }) => [aspect, name]);
  const words = [signature, shortLabelOf(member), target.file, target.via, ...names].join(' ');
  const cell = (aspect: string): Markup => {
    const running = advice.map((each, index) => {
      const summary = `${index + 1} ${each.kind}${each.isConditional ? ', conditional' : ''}`;
      return each.aspect === aspect
        ? entry(each, 'runs', summary, `Woven ${wovenByOf(each) || `by the ${each.wovenBy}`}.`)
        : '';
    });
    const idle = missed.map((each) =>
      each.aspect === aspect ? entry(each, 'fails', 'does not run', each.reason) : '',
    );
    return markup`<td>${running}${idle}</td>`;
  };
  const mark = advice.length > 0 ? '' : markup` <small>${member.isHeld ? 'held, ' : ''}no advice</small>`;
  return markup`<tr data-state="${state}" data-words="${words}"><th scope="row"><code>${shortLabelOf(member)}</code>${mark}</th>${aspects.map(cell)}</tr>
`;
}

function entry(advice: AdviceReport, style: string, summary: string, remark: string): Markup {
  const pointcut = advice.pointcut === undefined ? '' : markup`<code>${advice.pointcut.replace(/\s+/g, ' ')}</code>`;
  return markup`<details class="${style}"><summary>${summary}</summary><b>${advice.name}</b>${pointcut}<span>${originsOf(advice)}</span><span>${remark}</span></details>`;
}
