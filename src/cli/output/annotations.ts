/** Findings in the forms that put them on the lines of a pull request. */

import { dirname, resolve } from 'node:path';
import { ownManifest } from '../../transform/own-package.js';
import { findUp, relativePath, WORKING_FOLDER } from '../paths.js';
import type { Finding } from '../report.js';
import { visible } from './escape.js';
import { toJson } from './json.js';

const RULES: Record<Finding['kind'], string> = {
  unmatched: 'Advice matches nothing',
  async: 'Asynchronous advice is on a synchronous member',
  unreached: 'A selected member is out of reach of its advice',
  unwoven: 'A selected member is not woven',
  unweavable: 'A class cannot be woven',
  rule: "One of the config's rules is broken",
  lock: "A member's advice differs from the lock",
};

/** `fallback` is the file for a finding that has no place, since a pull request shows none without one. */
export function toGitHub(findings: readonly Finding[], notes: readonly string[], fallback: string): string {
  const data = (text: string): string => text.replace(/[%\n]/g, encodeURIComponent);
  const property = (text: string): string => data(visible(text)).replace(/[:,]/g, encodeURIComponent);
  const errors = findings.map((finding) => {
    const { file, line } = placeOf(finding, fallback);
    return `::error file=${property(file)},line=${line},title=heddle ${finding.kind}::${data(textOf(finding))}\n`;
  });
  return [...errors, ...notes.map((note) => `::notice title=heddle::${data(visible(note))}\n`)].join('');
}

/** SARIF 2.1.0. */
export function toSarif(findings: readonly Finding[], notes: readonly string[], fallback: string): string {
  // SARIF would read braces as a placeholder, and [text](target) as a link.
  const message = (text: string): object => ({
    text: text.replace(/[{}]/g, '$&$&').replace(/\[([^[\]]*)]\(/g, '\\[$1\\]('),
  });
  const results = findings.map((finding) => {
    const { file, line } = placeOf(finding, fallback);
    const artifactLocation = { uri: file.split('/').map(encodeURIComponent).join('/'), uriBaseId: '%SRCROOT%' };
    const locations = [{ physicalLocation: { artifactLocation, region: { startLine: line } } }];
    return { ruleId: finding.kind, level: 'error', message: message(textOf(finding)), locations };
  });
  const rules = Object.entries(RULES).map(([id, text]) => ({ id, shortDescription: { text } }));
  const toolExecutionNotifications = notes.map((note) => ({ level: 'note', message: message(visible(note)) }));
  const run = {
    tool: { driver: { name: 'heddle', version: ownManifest().version, rules } },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications }],
    results,
  };
  return toJson({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] });
}

function textOf({ message, details }: Finding): string {
  return [message, ...details].map(visible).join('\n');
}

/** Both forms want a path from the root of the repository, which the working folder need not be. */
function placeOf({ at }: Finding, fallback: string): { file: string; line: number } {
  const [, file = '', line = 1] = /^(.*?)(?::(\d+))?$/s.exec(at ?? fallback)!;
  const git = findUp(['.git'], WORKING_FOLDER);
  const root = git === undefined ? WORKING_FOLDER : dirname(git);
  return { file: relativePath(resolve(WORKING_FOLDER, file), root), line: Number(line) };
}
