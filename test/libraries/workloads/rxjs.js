import * as rx from 'rxjs';

const all = (source) => rx.lastValueFrom(source.pipe(rx.toArray()));
console.log(
  await all(
    rx.range(1, 9).pipe(
      rx.filter((n) => n % 2),
      rx.concatMap((n) => Promise.resolve(n * n)),
      rx.pairwise(),
    ),
  ),
);
console.log(await all(rx.zip(rx.interval(1), rx.of('a', 'b')).pipe(rx.observeOn(rx.asapScheduler))));
console.log(
  await all(
    rx
      .throwError(() => new RangeError())
      .pipe(
        rx.retry(2),
        rx.catchError(({ name }) => rx.of(name)),
      ),
  ),
);
console.log(await rx.firstValueFrom(rx.EMPTY).catch((error) => error instanceof rx.EmptyError));
const subject = new rx.ReplaySubject(2);
[1, 2, 3].forEach((n) => subject.next(n));
const subscription = subject
  .pipe(
    rx.scan((sum, n) => sum + n),
    rx.finalize(() => console.log('done')),
  )
  .subscribe(console.log);
subscription.unsubscribe();
console.log(subject.observed, subscription.closed, rx.pipe() === rx.identity);
