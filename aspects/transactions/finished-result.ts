import { HeddleError, type JoinPoint, type ProceedingJoinPoint } from 'heddle';
import { answerWithin } from '../calls/answer-within.js';
import { ignore, lazyKind } from '../calls/results.js';
import { proceedWhole, requireCovered } from '../calls/whole-call.js';
import { hasMethod } from '../options.js';

const LARGEST_BODY = 16_000_000;
const SLOWEST_BODY = 5000;

/** Proceeds, and makes sure that the result has no work left to do after the transaction has ended. */
export async function proceedToEnd(jp: ProceedingJoinPoint): Promise<unknown> {
  // A stream may use the database as it is read, however long the method took to open it.
  const value = requireCovered('transactional', jp, await proceedWhole('transactional', jp), false);
  if (lazyKind(value) === 'Response') await bufferBody(value as Response, jp);
  return value;
}

/** Reading a clone has the body made now, and leaves it in the response for the caller. */
async function bufferBody(response: Response, jp: JoinPoint): Promise<void> {
  // One that has a URL was fetched, so another server makes its body.
  if (response.url || !hasMethod(response.body, 'getReader') || response.bodyUsed || response.body!.locked) return;
  const reader = (response.clone().body as ReadableStream<Uint8Array>).getReader();
  let failure: { readonly error: unknown } | undefined;
  const fits = async (): Promise<boolean> => {
    for (let size = 0; size <= LARGEST_BODY;) {
      const { done, value } = await reader.read();
      if (done) return true;
      size += value.length || 1;
    }
    return false;
  };
  const reading = fits().catch((error: unknown) => void (failure = { error }));
  if (await answerWithin(SLOWEST_BODY, () => reading).catch(ignore)) return;
  for (const branch of [reader, response.body!]) branch.cancel().catch(ignore);
  if (failure) throw failure.error;
  throw new HeddleError(
    'ERR_ASPECT',
    `transactional cannot cover ${jp.signature}, which returns a Response whose body did not end within ${SLOWEST_BODY} ms and ${LARGEST_BODY} bytes. Do the database work in a method of its own, and make the Response outside it.`,
  );
}
