let isRecording = false;

/** Tools that show where advice was declared call this. A stack costs too much to take otherwise. */
export function recordOrigins(): void {
  isRecording = true;
}

export function isRecordingOrigins(): boolean {
  return isRecording;
}

/** The stack at a declaration, if stacks are being recorded. */
export function captureOrigin(): string | undefined {
  return isRecording ? new Error().stack : undefined;
}
