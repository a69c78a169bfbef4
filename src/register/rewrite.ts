/** The transform and its parser, as a program of their own, which a start with a warm cache never loads. */

import { withInlineMap } from '../transform/source-map.js';
import { transformSource, type SourceFile } from '../transform/transform.js';

export function rewrite(given: SourceFile, needsMap: boolean): string {
  const text = transformSource(given);
  return needsMap ? withInlineMap(text, given.file) : text.toString();
}
