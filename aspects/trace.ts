import { context, metrics, SpanStatusCode, trace as tracing } from '@opentelemetry/api';
import type { Attributes, Context, Histogram, Meter, Tracer } from '@opentelemetry/api';
import { Advise, around, type Advice, type JoinPoint, type MemberDecoration } from 'heddle';
import { observe } from './calls/observe.js';
import { generatorKind, messageOf } from './calls/results.js';
import { bystander } from './calls/warnings.js';
import { declare, having, syncCallback, type CommonOptions } from './options.js';

/** The options of {@link trace}. */
export interface TraceOptions extends CommonOptions {
  /** The default comes from the global provider, which may be registered later. */
  readonly tracer?: Tracer | undefined;
  /** The default comes from the global provider, which may be registered later. */
  readonly meter?: Meter | undefined;
  /** More attributes for the span. The histogram does not get them, as each distinct value would make a series. */
  readonly attributes?: ((jp: JoinPoint) => Attributes) | undefined;
}

/** In seconds. The SDK's own boundaries are meant for milliseconds. */
const BUCKETS = [0.0005, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
const histograms = new WeakMap<Meter, Histogram>();

/**
 * Gives each call an OpenTelemetry span, named by its signature, and records its duration in the histogram
 * `heddle.call.duration`. The default order is -400.
 */
export function trace(options: TraceOptions = {}): Advice {
  const settings = declare('trace', options, {
    order: -400,
    takes: {
      tracer: having('an OpenTelemetry Tracer', 'startSpan'),
      meter: having('an OpenTelemetry Meter', 'createHistogram'),
      attributes: syncCallback,
    },
  });
  const { tracer, meter, attributes } = options;
  const safely = bystander('The telemetry of trace');
  return around(
    options.pointcut,
    (jp) => {
      const series: Attributes = { 'code.function.name': jp.signature };
      const span = (tracer ?? tracing.getTracer('heddle')).startSpan(jp.signature, {
        attributes: { ...series, ...(attributes && safely(() => attributes(jp))) },
      });
      const start = performance.now();
      const active = tracing.setSpan(context.active(), span);
      const end = (outcome?: Attributes): void => {
        const seconds = (performance.now() - start) / 1000;
        safely(() => span.end());
        safely(() =>
          histogramOf(meter ?? metrics.getMeter('heddle')).record(seconds, { ...series, ...outcome }, active),
        );
      };
      return observe(() => keepActive(active, context.with(active, jp.proceed)), {
        returned: () => end(),
        threw(error) {
          const outcome = { 'error.type': safely(() => typeOf(error)) };
          safely(() => {
            const message = messageOf(error);
            span.setAttributes(outcome).setStatus({ code: SpanStatusCode.ERROR, message });
            span.recordException(error instanceof Error ? error : message);
          });
          end(outcome);
        },
      });
    },
    settings,
  );
}

/** {@link trace} on one method. */
export function Trace(options?: TraceOptions): MemberDecoration {
  return Advise(trace(options));
}

function histogramOf(meter: Meter): Histogram {
  let histogram = histograms.get(meter);
  if (!histogram) {
    histogram = meter.createHistogram('heddle.call.duration', {
      description: 'How long calls of traced methods take.',
      unit: 's',
      advice: { explicitBucketBoundaries: BUCKETS },
    });
    histograms.set(meter, histogram);
  }
  return histogram;
}

function typeOf(error: unknown): string {
  if (!(error instanceof Error)) return '_OTHER';
  return 'code' in error && typeof error.code === 'string' ? error.code : error.constructor.name || error.name;
}

/** A generator's body runs in the context of whoever takes the next step. */
function keepActive(active: Context, result: unknown): unknown {
  if (!generatorKind(result)) return result;
  const iterator = result as Record<string, (value?: unknown) => unknown>;
  const bound = Object.create(Reflect.getPrototypeOf(iterator)) as typeof iterator;
  for (const step of ['next', 'return', 'throw']) {
    bound[step] = (value) => context.with(active, () => iterator[step]!(value));
  }
  return bound;
}
