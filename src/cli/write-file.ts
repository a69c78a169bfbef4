import writeFileAtomic from 'write-file-atomic';
import { CommandError } from './command-error.js';
import { relativePath } from './paths.js';

/** Writes the whole file, or leaves it as it was. */
export async function writeWhole(path: string, text: string): Promise<void> {
  try {
    await writeFileAtomic(path, text);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new CommandError(
      `${relativePath(path)} cannot be written (${code}). Check that its folder exists, and its permissions.`,
    );
  }
}
