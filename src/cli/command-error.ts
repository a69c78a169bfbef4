/** A wrong call, or a module that does not load. Its message is all that the user needs, and the exit code is 2. */
export class CommandError extends Error {}
