import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, inject, it } from 'vitest';
import { emptyFolder, installedProject } from '../support/install.js';
import { run, tool } from '../support/project.js';

// An import from here would find the older semver that this folder's toolchain brings.
const { subset } = createRequire(import.meta.url)(tool('semver')) as typeof import('semver');

const TRACED = `
  const { advise } = require('heddle');
  const { trace } = require('heddle/aspects');
  const inner = advise(function inner() { return 'result'; }, trace());
  const outer = advise(async function outer() { await null; return inner(); }, trace());`;

describe.each([
  ['1.4.0', '1.9.1'],
  ['1.8.0', '1.24.1'],
])('an application on @opentelemetry/api %s', (api, sdk) => {
  const parts = ['sdk-trace-base', 'sdk-metrics', 'context-async-hooks'].map((name) => `@opentelemetry/${name}@${sdk}`);
  const app = installedProject([`@opentelemetry/api@${api}`, ...parts]);

  it('gets spans, with their parents, and durations', async () => {
    app.write({
      'main.js': `${TRACED}
        const api = require('@opentelemetry/api');
        const { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-base');
        const { MeterProvider, MetricReader } = require('@opentelemetry/sdk-metrics');
        const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
        const [exporter, provider] = [new InMemorySpanExporter(), new BasicTracerProvider()];
        provider.addSpanProcessor(new SimpleSpanProcessor(exporter));
        provider.register({ contextManager: new AsyncLocalStorageContextManager().enable() });
        const [reader, meters] = [new (class extends MetricReader {})(), new MeterProvider()];
        meters.addMetricReader(reader);
        api.metrics.setGlobalMeterProvider(meters);
        api.trace.getTracer('app').startActiveSpan('request', async (request) => {
          await outer();
          request.end();
          await provider.forceFlush();
          const spans = exporter.getFinishedSpans();
          const parentOf = (span) => spans.find((each) => each.spanContext().spanId === span.parentSpanId)?.name;
          const [{ descriptor, dataPoints }] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
          console.log(spans.map((span) => span.name + '<' + parentOf(span)).join(), descriptor.name, dataPoints.length);
        });`,
    });
    const stdout = 'inner<outer,outer<request,request<undefined heddle.call.duration 2\n';
    expect(await app.node(['main.js'])).toEqual({ status: 0, stdout, stderr: '' });
  });
});

describe('an application with Heddle alone', () => {
  const app = installedProject([]);
  const modules = join(app.dir, 'node_modules');

  it('can use trace, which records nothing', async () => {
    app.write({ 'main.js': `${TRACED} outer().then(console.log);` });
    expect(existsSync(join(modules, '@opentelemetry'))).toBe(false);
    expect(await app.node(['main.js'])).toEqual({ status: 0, stdout: 'result\n', stderr: '' });
  });

  it('can check TypeScript', async () => {
    app.write({
      'app.ts': `import { before, Weave } from 'heddle';
        @Weave(before('get', function guard() {})) export class Fizz { get(id: string): void {} }`,
    });
    const outcome = await app.node(['node_modules/.bin/heddle', 'explain', 'app.ts']);
    expect(outcome).toEqual({ status: 0, stdout: expect.stringContaining('guard'), stderr: '' });
  });

  it('installs under 16 MB', () => {
    // The command has run here, and what it caches was not installed.
    const files = readdirSync(modules, { recursive: true, encoding: 'utf8' })
      .filter((file) => !file.startsWith('.cache'))
      .map((file) => statSync(join(modules, file)));
    expect(files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0)).toBeLessThan(16_000_000);
  });

  it('has no dependency that refuses a Node which Heddle accepts', () => {
    const { packages } = JSON.parse(readFileSync(join(app.dir, 'package-lock.json'), 'utf8'));
    const accepted = packages['node_modules/heddle'].engines.node;
    const ranges = Object.values<any>(packages).flatMap(({ engines }) => engines?.node ?? []);
    expect(ranges.filter((range) => !subset(accepted, range))).toEqual([]);
  });
});

describe('a pnpm workspace', () => {
  const tools = installedProject(['pnpm@10.34.10']);
  const workspace = emptyFolder();

  it('whose packages differ in their tools gets one Heddle', async () => {
    const manifest = (name: string, others: object) =>
      JSON.stringify({ name, dependencies: { heddle: `file:${inject('tarball')}`, ...others } });
    workspace.write({
      'package.json': '{ "private": true }',
      'pnpm-workspace.yaml': 'packages: [a, b]',
      'a/package.json': manifest('a', { esbuild: '0.28.2', typescript: '5.0.4', '@opentelemetry/api': '1.8.0' }),
      'b/package.json': manifest('b', { esbuild: '0.25.0' }),
      'a/index.js': "module.exports = require('heddle').weaver;",
      'b/index.mjs': "import { weaver } from 'heddle'; import a from '../a/index.js'; console.log(weaver === a);",
    });
    const pnpm = [
      join(tools.dir, 'node_modules/pnpm/bin/pnpm.cjs'),
      'install',
      '--store-dir',
      join(tools.dir, 'store'),
    ];
    expect(await run(process.execPath, pnpm, workspace.dir)).toMatchObject({ status: 0 });
    expect(await workspace.node(['b/index.mjs'])).toEqual({ status: 0, stdout: 'true\n', stderr: '' });
  });
});
