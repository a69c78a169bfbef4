import { context, metrics, SpanStatusCode, trace as tracing } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { advise } from 'heddle';
import { ConcurrencyLimit, Trace, trace } from 'heddle/aspects';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { tick, unhandledDuring } from '../support/index.js';
import { fakeTimers, outcome, sleep, warnings } from './support.js';

class Reader extends MetricReader {
  protected override async onShutdown() {}
  protected override async onForceFlush() {}
}

// This is woven before any provider is registered.
class Shop {
  @Trace({ attributes: ({ args: [id] }) => ({ id: id as string }) })
  async order(id: string) {
    await tick();
    return this.charge(id);
  }

  @Trace({ attributes: ({ args: [id] }) => ({ id: id as string }) })
  @ConcurrencyLimit({ limit: 1 })
  async charge(id: string) {
    await tick();
    return this.total(id);
  }

  @Trace({ attributes: ({ args: [id] }) => ({ id: id as string }) })
  total(id: string) {
    if (id === 'bad') throw new RangeError('no such order');
    return 5;
  }

  @Trace()
  async *totals() {
    yield this.total('a');
    await tick();
    yield this.total('b');
  }
}

let exporter: InMemorySpanExporter;
let reader: Reader;
const spans = () => exporter.getFinishedSpans();
const parentOf = (span: ReturnType<typeof spans>[number]) =>
  spans().find((each) => each.spanContext().spanId === span.parentSpanContext?.spanId);

beforeEach(() => {
  exporter = new InMemorySpanExporter();
  reader = new Reader();
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  tracing.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  return () => [context, tracing, metrics].forEach((api) => api.disable());
});

describe('trace', () => {
  it('gives concurrent calls the right parents, across await and a queue', async () => {
    await Promise.all(['a', 'b'].map((id) => new Shop().order(id)));
    const label = (span: any) => span && `${span.name} ${span.attributes.id}`;
    expect(Object.fromEntries(spans().map((span) => [label(span), label(parentOf(span))]))).toStrictEqual({
      'Shop.order a': undefined,
      'Shop.charge a': 'Shop.order a',
      'Shop.total a': 'Shop.charge a',
      'Shop.order b': undefined,
      'Shop.charge b': 'Shop.order b',
      'Shop.total b': 'Shop.charge b',
    });
  });

  it('records what is thrown or rejected, and passes it on', async () => {
    await expect(new Shop().charge('bad')).rejects.toThrow(RangeError);
    const failed = {
      status: { code: SpanStatusCode.ERROR, message: 'no such order' },
      attributes: { 'error.type': 'RangeError' },
      events: [{ name: 'exception', attributes: { 'exception.message': 'no such order' } }],
    };
    expect(spans()).toMatchObject([failed, failed]);
    const odd = Object.create(null);
    expect(await outcome(advise(async () => Promise.reject(odd), trace())())).toBe(odd);
    expect(spans()[2]!.status.code).toBe(SpanStatusCode.ERROR);
  });

  it('records durations in seconds, by method and outcome', async () => {
    fakeTimers();
    const wait = advise(async function wait(ms: number) {
      await sleep(ms);
      if (ms > 500) throw new TypeError('slow');
    }, trace());
    const calls = Promise.all([250, 500, 2000].map((ms) => outcome(wait(ms))));
    await vi.runAllTimersAsync();
    await calls;
    const [metric] = (await reader.collect()).resourceMetrics.scopeMetrics[0]!.metrics;
    expect(metric).toMatchObject({
      descriptor: { name: 'heddle.call.duration', unit: 's' },
      dataPoints: [
        { attributes: { 'code.function.name': 'wait' }, value: { count: 2, sum: 0.75 } },
        { attributes: { 'error.type': 'TypeError' }, value: { count: 1, sum: 2 } },
      ],
    });
  });

  it("spans a generator's whole iteration, even one that is broken off", async () => {
    const totals = [];
    for await (const total of new Shop().totals()) if (totals.push(total) === 2) break;
    expect(spans().map((span) => [span.name, parentOf(span)?.name])).toEqual([
      ['Shop.total', 'Shop.totals'],
      ['Shop.total', 'Shop.totals'],
      ['Shop.totals', undefined],
    ]);
  });

  it("keeps a promise's extra members, a lazy query unstarted, and a rejection unhandled", async () => {
    const cancellable = advise(() => Object.assign(Promise.resolve(1), { cancel: () => 'cancelled' }), trace());
    expect(cancellable().cancel()).toBe('cancelled');
    const query = { then: vi.fn() };
    expect(advise(() => query, trace())()).toBe(query);
    expect(await unhandledDuring(() => void advise(async () => Promise.reject('lost'), trace())())).toEqual(['lost']);
    expect(query.then).not.toHaveBeenCalled();
  });

  it('goes on when attributes throws', () => {
    const seen = warnings();
    expect(advise(() => 1, trace({ attributes: () => JSON.parse('{') }))()).toBe(1);
    expect([spans().length, seen.length]).toEqual([1, 1]);
  });
});
