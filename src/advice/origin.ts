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

/** One use of a decorator that weaves: which of Heddle's it is, and the stack where it was called. */
export interface DecoratorOrigin {
  readonly name: string;
  readonly stack: string | undefined;
}

let applying: DecoratorOrigin | undefined;

/** The decorator that is being applied, if stacks are being recorded. */
export function currentDecorator(): DecoratorOrigin | undefined {
  return applying;
}

export function withOrigin<Args extends unknown[], Result>(
  name: string,
  decorator: (...args: Args) => Result,
): (...args: Args) => Result {
  if (!isRecording) return decorator;
  const origin = { name, stack: captureOrigin() };
  return (...args) => {
    const outer = applying;
    applying = origin;
    try {
      return decorator(...args);
    } finally {
      applying = outer;
    }
  };
}
