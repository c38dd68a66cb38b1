// Draws loose sketches and then ties them into a graph that planning accepts, so that every draw shrinks well.
import fc from 'fast-check';
import { everyRefOf, type Graph, LEVELS, reach, type Ref, type Service, targetsOf } from './graph.js';

const GROUP_SIZE = 3;

/** Repeat a value to make it likelier. */
export const oneOf = <const T extends unknown[]>(...values: T) => fc.constantFrom<T[number][]>(...values);
const oneIn = <T>(odds: number, arbitrary: fc.Arbitrary<T>) =>
  fc.oneof(
    { withCrossShrink: true },
    { weight: odds - 1, arbitrary: fc.constant(undefined) },
    { weight: 1, arbitrary },
  );
const record = <T>(model: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.record<T>(model, { noNullPrototype: true });

const refOf = (via: fc.Arbitrary<Ref['via']>) =>
  record<Ref>({ via, target: fc.oneof(fc.nat(1), fc.nat(11)), form: oneOf('A', 'B', 'own') });

export const looseRef = refOf(
  fc.oneof(
    { withCrossShrink: true },
    { weight: 5, arbitrary: oneOf('key') },
    { weight: 3, arbitrary: oneOf('alias', 'optional', 'lazy', 'all') },
    { weight: 1, arbitrary: oneOf('scope', 'tenant', 'optional tenant') },
  ),
);

/** A feature is drawn once in so many services. */
const sketch = ({ level = 6, late = 12, callback = 30, init = 12, commit = 6, fault = 12, ref = looseRef }) =>
  record({
    lifetime: oneOf('scoped', 'scoped', 'scoped', 'transient', 'transient', 'singleton'),
    tier: level < 10 ? oneOf(1, 1, 0, 0, 3, 3, 3, 3, 3, 2, 4) : oneOf(1),
    hasLevel: oneIn(level, oneOf(true)),
    source: oneOf('class', 'class', 'class', 'factory', 'factory', 'factory', 'generator', 'forwarder'),
    timing: oneOf('sync', 'sync', 'async', 'async', 'promise', 'sometimes'),
    generic: oneIn(6, oneOf(true)),
    grouped: fc.boolean(),
    late: oneIn(late, oneOf(true)),
    needs: fc.array(ref, { minLength: 1, maxLength: 3 }),
    callback: oneIn(
      callback,
      record({ through: oneOf('scope', 'closure', 'lazy'), ref: looseRef, afterWaiting: fc.boolean() }),
    ),
    init: oneIn(init, oneOf('sync', 'async')),
    commit: oneIn(commit, oneOf('sync', 'async')),
    disposer: oneOf(undefined, 'method', 'symbol', 'asyncDispose'),
    disposeOption: oneIn(4, oneOf('sync', 'async', 'off')),
    fault: oneIn(
      fault,
      record({ stage: oneOf('make', 'make', 'init', 'commit', 'cleanup'), attempt: oneOf(0, 1, 2, 'every') }),
    ),
  });

/** One feature can take a whole graph off a fast path, so most flavours stress one and keep the others rare. */
const FLAVOURS = [
  { level: 2, late: 6, callback: 6, init: 4, commit: 3, fault: 6 },
  { level: 40 },
  { level: 40, fault: 3 },
  { level: 40, callback: 2, ref: refOf(oneOf('key')) },
  { level: 40, callback: 2, ref: refOf(oneOf('key')), size: 3 },
  { level: 40, callback: 1, ref: refOf(oneOf('optional tenant')), size: 3 },
  { level: 2, callback: 2, size: 5 },
  { commit: 2, callback: 8, ref: refOf(oneOf('key', 'lazy')) },
  { late: 3, ref: refOf(oneOf('key', 'optional', 'all')) },
];

type Sketch = ReturnType<typeof sketch> extends fc.Arbitrary<infer T> ? T : never;

export const arbitraryGraph: fc.Arbitrary<Graph> = fc
  .oneof(
    ...FLAVOURS.map(({ size = 10, ...odds }) =>
      fc.array(sketch(odds), { minLength: Math.ceil(size / 3), maxLength: size, size: 'max' }),
    ),
  )
  .map((sketches) => {
    // The longer-lived come first, so that the later ones have something to depend on.
    const loose = sketches.toSorted((a, b) => tierOf(a) - tierOf(b)).map(toService);
    const tied = loose.map((service) => tie(loose, service));
    return tied.map((service) => withoutBlindCycle(tied, service));
  });

function tierOf({ lifetime, tier }: Pick<Sketch, 'lifetime' | 'tier'>): number {
  return lifetime === 'singleton' ? 0 : Math.max(tier, lifetime === 'scoped' ? 1 : 0);
}

function toService({ hasLevel, grouped, ...drawn }: Sketch, id: number): Service {
  const { lifetime, source } = drawn;
  const tier = tierOf(drawn);
  return {
    ...drawn,
    id,
    tier,
    level: lifetime === 'scoped' && hasLevel ? LEVELS[tier - 2] : undefined,
    group: grouped && !drawn.generic ? Math.floor(id / GROUP_SIZE) : undefined,
    timing: source === 'class' ? 'sync' : drawn.timing,
    disposeOption: source === 'generator' ? undefined : drawn.disposeOption,
  };
}

function tie(graph: Graph, service: Service): Service {
  const needs = service.needs.flatMap((ref) => aim(graph, service, ref, ref.via === 'lazy') ?? []);
  if (service.source === 'forwarder') {
    const forwarded = needs.find((ref) => ref.via === 'key' || ref.via === 'alias');
    const { id, lifetime, level, tier, source, timing, group, late } = service;
    if (forwarded) return { id, lifetime, level, tier, source, timing, group, late, needs: [forwarded] };
    return { ...service, source: 'factory', needs, callback: undefined };
  }
  const { callback } = service;
  // Half of the callbacks may point anywhere, and so close a cycle.
  const ref = callback && aim(graph, service, { ...callback.ref, via: 'key' }, callback.ref.via !== 'key');
  const form = callback?.ref.form === 'B' ? 'B' : 'A';
  return { ...service, needs, callback: ref && { ...callback, ref: { ...ref, form } } };
}

/** Points a ref at something that lives long enough and, unless `anywhere`, comes earlier. */
function aim(graph: Graph, consumer: Service, ref: Ref, anywhere: boolean): Ref | undefined {
  const fits = ({ id, tier }: Service) => tier <= consumer.tier && (anywhere || id < consumer.id);
  if (ref.via === 'scope') return ref;
  if (ref.via.endsWith('tenant')) return consumer.tier > 0 ? ref : undefined;
  if (ref.via === 'all') {
    const list = { ...ref, target: ref.target % Math.ceil(graph.length / GROUP_SIZE) };
    return targetsOf(graph, list).every(fits) ? list : undefined;
  }
  const candidates = graph.filter((other) => fits(other) && (!other.late || ref.via === 'optional'));
  const target = candidates.at(-1 - (ref.target % candidates.length));
  if (candidates.length === 0 || target === undefined) return undefined;
  const passesOn = consumer.generic && consumer.source !== 'forwarder' && ref.via !== 'alias';
  return { ...ref, target: target.id, form: ref.form === 'own' && !passesOn ? 'A' : ref.form };
}

/** After an `await`, a call through a closure looks like any other caller's, so no cycle can be seen there. */
function withoutBlindCycle(graph: Graph, service: Service): Service {
  const { callback } = service;
  if (callback?.through !== 'closure' || !reach(graph, [callback.ref], everyRefOf).has(service))
    return service;
  return { ...service, callback: { ...callback, afterWaiting: false } };
}
