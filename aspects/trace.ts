import type * as otel from '@opentelemetry/api';
import { Advise, around, type Advice, type JoinPoint, type MemberDecoration } from 'heddle';
import { observe } from './calls/observe.js';
import { generatorKind, messageOf } from './calls/results.js';
import { bystander } from './calls/warnings.js';
import { injecting, ObjectOption, type Injected } from './injected.js';
import { declare, having, syncCallback, type CommonOptions } from './options.js';

/** The options of {@link trace}. They are typed by structure, to fit the application's version of OpenTelemetry. */
export interface TraceOptions extends CommonOptions {
  /** An OpenTelemetry `Tracer`. The default comes from the global provider, which may be registered later. */
  readonly tracer?:
    | {
        /** Starts one call's span. */
        startSpan(name: string): unknown;
      }
    | Injected
    | undefined;
  /** An OpenTelemetry `Meter`. The default comes from the global provider, which may be registered later. */
  readonly meter?:
    | {
        /** Makes the histogram of durations. */
        createHistogram(name: string): unknown;
      }
    | Injected
    | undefined;
  /** More attributes for the span. The histogram does not get them, as each distinct value would make a series. */
  readonly attributes?: ((jp: JoinPoint) => Record<string, Primitive | readonly (Primitive | null)[]>) | undefined;
}

/** What an attribute, or an item of its list, may be. */
type Primitive = string | number | boolean | undefined;

/** What the application has registered through its `@opentelemetry/api`. */
interface Registered {
  readonly trace?: otel.TracerProvider;
  readonly metrics?: otel.MeterProvider;
  readonly context?: otel.ContextManager;
}

// Every 1.x copy of that package meets the others under these two keys. A copy of Heddle's own would ignore what an
// older one had registered.
const REGISTERED = Symbol.for('opentelemetry.js.api.1');
const ACTIVE_SPAN = Symbol.for('OpenTelemetry Context Key SPAN');
const ERROR = 2 as otel.SpanStatusCode.ERROR;

/** In seconds. The SDK's own boundaries are meant for milliseconds. */
const BUCKETS = [0.0005, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
const histograms = new WeakMap<otel.Meter, otel.Histogram>();

/**
 * Gives each call an OpenTelemetry span, named by its signature, and records its duration in the histogram
 * `heddle.call.duration`. The default order is -400.
 */
export function trace(options: TraceOptions = {}): Advice {
  const tracers = new ObjectOption('trace', 'tracer', having('an OpenTelemetry Tracer', 'startSpan'));
  const meters = new ObjectOption('trace', 'meter', having('an OpenTelemetry Meter', 'createHistogram'));
  const settings = declare('trace', options, {
    order: -400,
    takes: { tracer: tracers.rule, meter: meters.rule, attributes: syncCallback },
  });
  const { attributes } = options;
  const tracerFor = options.tracer && tracers.use(options.tracer, (tracer) => tracer as otel.Tracer);
  const meterFor = options.meter && meters.use(options.meter, (meter) => meter as otel.Meter);
  const safely = bystander('The telemetry of trace');
  const advice = around(
    options.pointcut,
    (jp) => {
      const { trace, metrics, context } = (globalThis as { [REGISTERED]?: Registered })[REGISTERED] ?? {};
      const tracer = tracerFor?.(jp.target) ?? trace?.getTracer('heddle');
      const meter = meterFor?.(jp.target) ?? metrics?.getMeter('heddle');
      if (!tracer && !meter) return jp.proceed();

      const series: otel.Attributes = { 'code.function.name': jp.signature };
      const span = tracer?.startSpan(jp.signature, {
        attributes: { ...series, ...(attributes && (safely(() => attributes(jp)) as otel.Attributes)) },
      });
      const start = performance.now();
      const active = span && context?.active().setValue(ACTIVE_SPAN, span);
      const inSpan = <Result>(work: () => Result): Result => (active ? context!.with(active, work) : work());
      const end = (outcome?: otel.Attributes): void => {
        const seconds = (performance.now() - start) / 1000;
        safely(() => span?.end());
        safely(() => meter && histogramOf(meter).record(seconds, { ...series, ...outcome }, active));
      };
      return observe(() => keepActive(inSpan(jp.proceed), inSpan), {
        returned: () => end(),
        threw(error) {
          const outcome = { 'error.type': safely(() => typeOf(error)) };
          safely(() => {
            const message = messageOf(error);
            span?.setAttributes(outcome).setStatus({ code: ERROR, message });
            span?.recordException(error instanceof Error ? error : message);
          });
          end(outcome);
        },
      });
    },
    settings,
  );
  return injecting(advice, options.tracer, options.meter);
}

/** {@link trace} on one method. */
export function Trace(options?: TraceOptions): MemberDecoration {
  return Advise(trace(options));
}

function histogramOf(meter: otel.Meter): otel.Histogram {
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
function keepActive(result: unknown, inSpan: (step: () => unknown) => unknown): unknown {
  if (!generatorKind(result)) return result;
  const iterator = result as Record<string, (value?: unknown) => unknown>;
  const bound = Object.create(Reflect.getPrototypeOf(iterator)) as typeof iterator;
  for (const step of ['next', 'return', 'throw']) {
    bound[step] = (value) => inSpan(() => iterator[step]!(value));
  }
  return bound;
}
