import { context, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { traceContainer } from 'scopewire/otel';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';

const exporter = new InMemorySpanExporter();
const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
trace.setGlobalTracerProvider(provider);
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

const turn = () => new Promise((resolve) => setImmediate(resolve));
const spans = () => exporter.getFinishedSpans();
const spanNamed = (name: string) => spans().find((span) => span.name === name)!;
const milliseconds = ([seconds, nanoseconds]: [number, number]) => seconds * 1e3 + nanoseconds / 1e6;

/** Each span with its ancestors, in the order of their ending. */
function paths() {
  const pathTo = (id: string | undefined): string[] => {
    const span = spans().find((candidate) => candidate.spanContext().spanId === id);
    return span ? [...pathTo(span.parentSpanContext?.spanId), span.name] : [];
  };
  return spans().map((span) => pathTo(span.spanContext().spanId).join(' > '));
}

function within<T>(name: string, work: () => Promise<T>) {
  return provider.getTracer('app').startActiveSpan(name, (span) => work().finally(() => span.end()));
}

function application() {
  return new DependencyConfigurator()
    .addSingleton('Pool', { useFactory: () => turn().then(() => ({ password: 'hunter2' })) })
    .addScoped('Tx', {
      inject: ['Pool'],
      useFactory: () => turn().then(() => ({})),
      commit() {},
      dispose() {},
    });
}

const work = async (_transaction = Dependency('Tx')) => {};

describe('traceContainer', () => {
  beforeEach(() => exporter.reset());
  afterAll(() => [trace, context].forEach((api) => api.disable()));

  it('puts a scope under the active span, and its steps under the scope', async () => {
    const di = application();
    traceContainer(di);
    await within('GET', () => di.run(work));
    expect(paths()).toEqual([
      'GET > build Pool',
      'GET > scope request > build Tx',
      'GET > scope request > commit Tx',
      'GET > scope request > cleanup Tx',
      'GET > scope request',
      'GET',
    ]);
    expect(spanNamed('build Pool').attributes).toEqual({
      'scopewire.provider': 'Pool',
      'scopewire.lifetime': 'singleton',
    });
    expect(spanNamed('scope request').attributes).toEqual({ 'scopewire.level': 'request' });
    expect(spanNamed('scope request').instrumentationScope.name).toBe('scopewire');
  });

  it('gives spans the times of their events, on the wall clock', async () => {
    const di = application();
    traceContainer(di);
    const durations: number[] = [];
    di.observe((event) => 'duration' in event && durations.push(event.duration));
    const before = Date.now();
    await di.run(work);

    expect(spans().map((span) => milliseconds(span.duration))).toEqual(
      durations.map((time) => expect.closeTo(time, 1)),
    );
    const [scope, build] = [spanNamed('scope request'), spanNamed('build Tx')];
    const times = [scope.startTime, build.startTime, build.endTime, scope.endTime].map(milliseconds);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(Math.abs(times[0]! - before)).toBeLessThan(10_000);
  });

  it('keeps concurrent requests in their own traces', async () => {
    const di = application();
    traceContainer(di);
    const requests = Array.from({ length: 20 }, (_, index) => `GET ${index}`);
    await Promise.all(requests.map((name) => within(name, () => di.run(work))));
    expect(
      paths()
        .filter((path) => path.endsWith('build Tx'))
        .sort(),
    ).toEqual(requests.map((name) => `${name} > scope request > build Tx`).sort());
  });

  it('nests a child scope in its parent, unless a span has begun since', async () => {
    const di = application();
    traceContainer(di);
    const session = await within('connect', async () => {
      const opened = di.scope({ level: 'session' });
      await opened.run(() => {});
      return opened;
    });
    await within('message', () => session.run(() => {}));
    await session.close();
    expect(paths().filter((path) => path.endsWith('request'))).toEqual([
      'connect > scope session > scope request',
      'message > scope request',
    ]);
  });

  it('marks a failed build and its scope, whatever the least duration', async () => {
    const di = application().addScoped('Mailer', {
      inject: ['Tx'],
      useFactory: () => Promise.reject(new RangeError('No route')),
    });
    traceContainer(di, { minDuration: 3_600_000 });
    await expect(di.run((mailer = Dependency('Mailer')) => mailer)).rejects.toThrow('Mailer');
    expect(paths()).toEqual(['scope request > build Mailer', 'scope request']);
    expect(spanNamed('build Mailer')).toMatchObject({
      status: { code: SpanStatusCode.ERROR, message: 'No route' },
      attributes: { 'error.type': 'RangeError' },
      events: [{ name: 'exception' }],
    });
    expect(spanNamed('scope request').status.code).toBe(SpanStatusCode.ERROR);
  });

  it('marks a failed cleanup, and records nothing of a thrown value that is no error', async () => {
    const di = new DependencyConfigurator().addScoped('Tx', {
      useFactory: () => ({}),
      dispose: () => Promise.reject('hunter2'),
    });
    traceContainer(di);
    await expect(di.run(work)).rejects.toBeInstanceOf(AggregateError);
    const { status, events, attributes } = spanNamed('cleanup Tx');
    expect([status, events, attributes['error.type']]).toEqual([
      { code: SpanStatusCode.ERROR },
      [],
      '_OTHER',
    ]);
  });

  it('takes a tracer, and when stopped ends its open spans and makes no more', async () => {
    const di = application();
    const stop = traceContainer(di, { tracer: provider.getTracer('mine') });
    const scope = di.scope();
    stop();
    await scope.run(work);
    await di.close();
    expect(spans().map((span) => [span.name, span.instrumentationScope.name])).toEqual([
      ['scope request', 'mine'],
    ]);
  });

  it('refuses options that it cannot use', () => {
    expect(() => traceContainer(application(), { tracer: provider as never })).toThrow('getTracer');
    expect(() => traceContainer(application(), { minDuration: NaN })).toThrow('minDuration');
  });
});
