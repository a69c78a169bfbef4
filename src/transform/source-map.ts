import { readFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import remapping, { type SourceMapInput } from '@jridgewell/remapping';
import type MagicString from 'magic-string';
import { mapUrlOf } from './map-comment.js';

/** The map from the rewritten text to the file, or through an `earlier` map to what the file was compiled from. */
export function mapOf(text: MagicString, file: string, earlier?: unknown): string {
  const own = text.generateMap({ source: file, hires: 'boundary', includeContent: true }).toString();
  return earlier ? remapping([own, earlier as SourceMapInput], () => null).toString() : own;
}

/** The rewritten text, ending in a map that takes in the one which the source named. */
export function withInlineMap(text: MagicString, file: string): string {
  const url = pathToFileURL(file);
  const map = mapOf(text, url.href, earlierMap(text.original, url));
  const code = text.toString();
  const end = mapUrlOf(code) === undefined ? code.length : code.lastIndexOf('sourceMappingURL=') - '//# '.length;
  return `${code.slice(0, end)}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}`;
}

function earlierMap(source: string, fileUrl: URL): object | undefined {
  const given = mapUrlOf(source);
  if (!given) return undefined;
  try {
    const [, isBase64, data] = /^data:[^,]*?(;base64)?,(.*)$/.exec(given) ?? [];
    const url = data === undefined ? new URL(given, fileUrl) : fileUrl;
    const inline = data && (isBase64 ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data));
    const map = JSON.parse(inline ?? readFileSync(fileURLToPath(url), 'utf8')) as {
      sources: string[];
      sourceRoot?: string;
    };
    // The new map is inline, so what was relative to the old one's folder no longer is.
    const root = map.sourceRoot ? map.sourceRoot.replace(/\/?$/, '/') : '';
    return { ...map, sourceRoot: '', sources: map.sources.map((each) => new URL(root + each, url).href) };
  } catch {
    // Packages often name a map that they do not ship. Node passes over those too.
    return undefined;
  }
}
