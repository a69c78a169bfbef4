/**
 * Has the engine take a callback for an async function, which it refuses on a synchronous method when it weaves. Unlike a
 * real one, it passes on the very promise that it is given.
 */
export function markAsync<Callback extends object>(callback: Callback): Callback {
  Reflect.setPrototypeOf(
    callback,
    Reflect.getPrototypeOf(async () => {}),
  );
  return callback;
}
