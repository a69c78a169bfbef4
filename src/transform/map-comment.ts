const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/;

/** The URL of the source map that a file names on its last line. */
export function mapUrlOf(source: string): string | undefined {
  return MAP_COMMENT.exec(source.slice(source.trimEnd().lastIndexOf('\n') + 1))?.[1];
}
