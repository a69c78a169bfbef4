/** Tools that show where advice was declared switch this on. A stack is too costly to take otherwise. */
export const origins = { recording: false };

/** The stack at a declaration, if stacks are being recorded. */
export function captureOrigin(): string | undefined {
  return origins.recording ? new Error().stack : undefined;
}
