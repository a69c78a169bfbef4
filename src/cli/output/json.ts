import { visible } from './escape.js';

const REPORT_VERSION = 1;

export function toJson(value: object): string {
  return `${JSON.stringify(value, undefined, 2).split('\n').map(visible).join('\n')}\n`;
}

/** What `--json` prints. */
export function toJsonReport(fields: object): string {
  return toJson({ version: REPORT_VERSION, ...fields });
}
