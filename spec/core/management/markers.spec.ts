// What validate, start, dependsOn and graph see of Dependency() markers before any call.
/* oxlint-disable typescript/unbound-method, typescript/no-implied-eval -- methods and source text are the subject */
import {
  type ConfiguratorOptions,
  Dependency,
  DependencyConfigurator,
  generic,
  injected,
  instanceOf,
  lazy,
  named,
  optional,
  token,
  typeArg,
  type Warning,
  withArgs,
} from 'scopewire';
import { describe, expect, test } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

class Mailer {}
class Outbox {
  async open(_mailer = Dependency(Mailer)) {}
}
class Plain {}
class Pages {
  show(_mailer = Dependency(Mailer)) {}
}
class Rows {
  async *read(_mailer = Dependency(Mailer)) {}
}
class Signups {
  async create(_name: string, _mailer = Dependency(Mailer)) {}
}

function container(options: ConfiguratorOptions = {}) {
  const warnings: Warning[] = [];
  const di = new DependencyConfigurator({ ...options, onWarning: (warning) => warnings.push(warning) });
  const found = async () => (
    await di.validate(),
    warnings.map(({ code, path }) => `${code} ${path.join(' > ')}`)
  );
  return { di, warnings, found };
}

type Wire = (di: DependencyConfigurator) => unknown;

const PLACES: [place: string, wire: Wire, path: string][] = [
  ['a method', (di) => di.addScoped(Signups), 'Signups > Signups.create > Mailer'],
  [
    'an inherited method',
    (di) => di.addScoped(Plain, { useClass: class extends Signups {} }),
    'Plain > Plain.create > Mailer',
  ],
  ['a method that is not async', (di) => di.addScoped(Pages), 'Pages > Pages.show > Mailer'],
  ['a generator method', (di) => di.addScoped(Rows), 'Rows > Rows.read > Mailer'],
  [
    "a method that is a later provider's useMethod",
    (di) => di.addScoped(Outbox).addScoped(Plain, { useMethod: [Outbox, 'open'] }),
    'Plain > Mailer',
  ],
  [
    'a method of what a factory makes',
    (di) => di.addScoped(Signups, { useFactory: () => new Signups() }),
    'Signups > Signups.create > Mailer',
  ],
  [
    'a factory',
    (di) => di.addScoped(Plain, { useFactory: (_m = Dependency(Mailer)) => ({}) }),
    'Plain > Mailer',
  ],
  [
    'a generator',
    (di) =>
      di.addScoped(Plain, {
        async *useGenerator(_m = Dependency(Mailer)) {
          yield {};
        },
      }),
    'Plain > Mailer',
  ],
  [
    'an init function',
    (di) => di.addScoped(Plain, { init: (_plain, _m = Dependency(Mailer)) => {} }),
    'Plain > Mailer',
  ],
  ['an init method', (di) => di.addScoped(Outbox, { init: 'open' }), 'Outbox > Mailer'],
  [
    'a hook',
    (di) => di.addScoped(Plain).configure(Plain, (plain, _m = Dependency(Mailer)) => plain),
    'Plain > Mailer',
  ],
  [
    "a selector's case",
    (di) =>
      di.addScoped(Plain, {
        useSelector: { on: () => 'a', cases: { a: { useFactory: (_m = Dependency(Mailer)) => ({}) } } },
      }),
    'Plain > Plain[a] > Mailer',
  ],
  ['a resolved function', (di) => di.resolveSync(Signups.prototype.create), 'create > Mailer'],
];

describe.each(PLACES)('a marker with no provider in %s', (_place, wire, path) => {
  test('is one warning, however often it is validated or started', async () => {
    const { di, found } = container();
    wire(di);
    await di.start();
    expect(await found()).toEqual([`MISSING_PROVIDER ${path}`]);
  });

  test('is refused under strict', async () => {
    const { di } = container({ strict: true });
    wire(di);
    const { errors } = await errorOf(di.start());
    expect(errors.map((error) => error.path.join(' > '))).toEqual([path]);
  });

  test('is nothing once the provider is there', async () => {
    const { di, found } = container({ strict: true });
    wire(di.addScoped(Mailer));
    expect(await found()).toEqual([]);
  });
});

describe('the rules for markers', () => {
  test('each place that asks for a missing key is named', async () => {
    const { di, found } = container();
    di.addScoped(Signups)
      .addScoped(Outbox)
      .addScoped(Plain, { useFactory: (_m = Dependency(Mailer)) => ({}) });
    expect(await found()).toHaveLength(3);
  });

  test("a singleton's factory may not reach anything scoped, even through a transient's marker", async () => {
    const { di, found } = container();
    di.addScoped(Mailer)
      .addTransient(Plain, { useFactory: (_m = Dependency(Mailer)) => ({}) })
      .addSingleton('Cache', { inject: [Plain], useFactory: () => ({}) });
    expect(await found()).toEqual(['CAPTIVE_DEPENDENCY Cache > Plain > Mailer']);
    expect((await errorOf(di.resolve('Cache'))).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test("a singleton's method may, and a method may ask for its own class", async () => {
    class Tree {
      async branch(
        _self = Dependency(Tree),
        _child = Dependency(withArgs(Tree, 1)),
        _m = Dependency(Mailer),
      ) {}
    }
    const { di, found } = container();
    di.addScoped(Mailer).addSingleton(Signups).addTransient(Tree);
    expect(await found()).toEqual([]);
  });

  test('factories form a cycle through markers, unless one is lazy', async () => {
    const { di, found } = container();
    di.addScoped('A', { useFactory: (b = Dependency('B')) => [b] })
      .addScoped('B', { useFactory: (a = Dependency('A')) => [a] })
      .addScoped('C', { useFactory: (c = Dependency(lazy('C'))) => [c] });
    expect(await found()).toEqual(['CYCLE A > B > A']);
  });

  test('a method cannot have a shorter-lived level than its class, as the call confirms', async () => {
    const { di, found } = container();
    di.addScoped(Signups, { level: 'session' }).addScoped(Mailer, { level: 'request' });
    expect(await found()).toEqual(['SCOPE_REQUIRED Signups.create > Mailer']);
    const signups = di.scope({ level: 'session' }).scope().resolveSync(Signups);
    expect((await errorOf(signups.create('Ada'))).code).toBe('SCOPE_REQUIRED');
  });

  test('a marker that a list fills, or that is optional, needs no provider', async () => {
    const { di, found } = container();
    di.addScoped(Plain)
      .addScoped('A', { inject: [Plain], useFactory: (mailer = Dependency(Mailer)) => [mailer] })
      .addScoped('B', { useFactory: (mailer = Dependency(optional(Mailer))) => [mailer] });
    expect(await found()).toEqual([]);
  });

  test("a generic class's method is checked for each closed form", async () => {
    class Box<T> {
      static inject = [typeArg(0)];
      async open(_item: T = Dependency(instanceOf(typeArg(0)))) {}
      async wrap(_box = Dependency(generic(Box, generic(Box, typeArg(0)) as never))) {}
    }
    const { di, found } = container();
    di.addScoped(Box).addScoped('Uses', { inject: [generic(Box, Mailer)], useFactory: () => ({}) });
    expect(await found()).toEqual(['MISSING_PROVIDER Uses > Box<Mailer> > Box<Mailer>.open > Mailer']);
  });

  test("a value's methods are not injected, and so not checked", async () => {
    const { di, found } = container();
    di.addInstance(new Signups());
    expect(await found()).toEqual([]);
  });

  test('a marker with no key says so', async () => {
    const { di, warnings, found } = container();
    di.addScoped(Plain, { useFactory: (_mailer = Dependency(undefined)) => ({}) });
    expect(await found()).toEqual(['INVALID_PROVIDER Plain > Dependency()']);
    expect(warnings[0]!.message).toMatch(
      /the factory of Plain, parameter _mailer, is given no key.*import cycle/s,
    );
  });

  test('a problem of the providers is an error as ever, and no warning besides', async () => {
    const { di, warnings } = container();
    di.addScoped(Signups).addScoped(Mailer, { inject: ['Smtp'], useFactory: () => ({}) });
    expect((await errorOf(di.validate())).errors).toHaveLength(1);
    expect(warnings).toEqual([]);
  });

  test('start builds no singleton that only a marker closes', async () => {
    let built = 0;
    class Cache {
      static inject = [typeArg(0)];
      count = built++;
    }
    const { di } = container();
    await di
      .addSingleton(Cache)
      .addScoped(Plain, { useFactory: (_c = Dependency(generic(Cache, Mailer) as never)) => ({}) })
      .start();
    expect(built).toBe(0);
  });
});

describe('reading a marker', () => {
  /** Compiles source as a compiler might have left it. `ran` notes whatever of the user's has run. */
  function read(source: string) {
    const ran: string[] = [];
    const scope = {
      Dependency,
      Dependency$1: Dependency,
      inject: Dependency,
      lib: { Dependency, named },
      named,
      Mailer,
      keys: { mailer: Mailer },
      count: [0],
      run: (what = 'a call') => (ran.push(String(what)), Mailer),
      __awaiter: async (self, args, _p, generator) => generator.apply(self, args).next().value,
    };
    const fn = new Function(...Object.keys(scope), `let once; return ${source}`)(...Object.values(scope));
    const di = new DependencyConfigurator()
      .addScoped(Mailer)
      .addScoped(named(Mailer, 'bulk'), { useClass: Mailer });
    return { ran, needs: (key = Mailer as never) => di.dependsOn(fn, key) };
  }
  const canCompile = !process.execArgv.includes('--disallow-code-generation-from-strings');

  test
    .runIf(canCompile)
    .each([
      '(m = Dependency(Mailer)) => run()',
      'async function (a, b = run(1), c = Date.now(), m = Dependency(Mailer), d = Dependency("other")) { run(); }',
      '(m = (0, lib.Dependency)(Mailer)) => run()',
      '(m = Dependency$1(keys.mailer)) => run()',
      '(m = (count[0]++, Dependency(Mailer))) => run()',
      '({ a: { b = run() }, "c-d": [, e = run(), ...f], ...g }, m = Dependency(Mailer)) => run()',
      '({ size = run(1), mailer = Dependency(Mailer) } = {}) => run()',
      '(a, [, { to: m = Dependency(Mailer) }]) => run()',
      '({ send } = Dependency(Mailer)) => run()',
      '(m = inject((once ??= { scopewire: 1, type: ["key", Mailer] }))) => run()',
      '(m = inject(once != null ? once : once = { scopewire: 1, type: ["key", Mailer] })) => run()',
      '(m = inject((once !== null && once !== void 0 ? once : (once = { scopewire: 1, type: ["key", Mailer] })))) => run()',
      '(m = inject(once ?? (once = { scopewire: 1, type: ["key", Mailer] }))) => run()',
      '(a, ...rest) => __awaiter(this, [a, ...rest], void 0, function* (a, m = Dependency(Mailer)) { run(); })',
    ])('finds the key of %s, and runs nothing', (source) => {
    const { needs, ran } = read(source);
    expect([needs(), ran]).toEqual([true, []]);
  });

  test.runIf(canCompile)('takes the key from the marker, not from its text', () => {
    const { needs } = read('(m = Dependency((0, lib.named)(Mailer, "bulk"))) => run()');
    expect([needs(), needs(named(Mailer, 'bulk') as never)]).toEqual([false, true]);
  });

  test.runIf(canCompile).each([
    ['(m = inject(Mailer)) => run()', 'may be a marker'],
    ['(m = run(Mailer)) => run()', 'may be a marker'],
    ['(m = run({ scopewire: 1, type: ["key", Mailer] })) => run()', 'may be a marker'],
    ['(Dependency, m = Dependency(Mailer)) => run()', 'only a part'],
    ['(m = count ? 1 : Dependency(Mailer)) => run()', 'only a part'],
    ['(m = count ?? Dependency(Mailer)) => run()', 'only a part'],
    ['(m = Dependency(run())) => run()', 'computed'],
    ['(m = Dependency(named(run(), "a"))) => run()', 'computed'],
    ['(m = Dependency(run`a`)) => run()', 'computed'],
    ['(m = Dependency(count ? "a" : Mailer)) => run()', 'computed'],
    ['(kind, m = Dependency(keys[kind])) => run()', 'computed'],
    ['function (m = Dependency(this.key)) { run(); }', 'computed'],
    ['({ [run()]: a }, m = Dependency(Mailer)) => run()', 'computed name'],
    ['(m = Dependency(NotDeclared)) => run()', 'gave no key'],
    ['((m = Dependency(Mailer)) => run()).bind()', 'bound'],
    ['new Proxy((m = Dependency(Mailer)) => run(), { apply: () => run() })', 'bound or native'],
    ['(...args) => run(...args)', '(...args)'],
    [
      'function (a) { run(); return __awaiter(this, arguments, void 0, function* (a, m = Dependency(Mailer)) {}); }',
      'ES2017',
    ],
  ])('leaves %s alone, and says why', (source, why) => {
    const { needs, ran } = read(source);
    expect(thrownBy(needs)).toMatchObject({
      code: 'UNCHECKED_MARKER',
      message: expect.stringContaining(why),
    });
    expect(ran).toEqual([]);
  });

  test
    .runIf(canCompile)
    .each([
      '(size = run(10), now = new Date(0), n = Number(count), f = () => Dependency(Mailer)) => run()',
      '(key = named(Mailer, "a")) => run()',
    ])('finds no marker in %s', (source) => {
    const { needs, ran } = read(source);
    expect([needs(), ran]).toEqual([false, []]);
  });
});

describe('dependsOn', () => {
  test("sees a constructor's marker, and says when its key is computed", () => {
    class Fixed {
      constructor(readonly mailer = Dependency(Mailer)) {}
    }
    class Chosen {
      constructor(readonly mailer = Dependency(process.env.PLAIN ? Plain : Mailer)) {}
    }
    const { di, warnings } = wired();
    di.addScoped(Fixed).addScoped(Chosen);
    expect([di.dependsOn(Fixed, Mailer), di.dependsOn(Chosen, Mailer)]).toEqual([true, false]);
    expect(warnings[0]!.message).toContain('the constructor of Chosen: its key is computed');
  });

  const Smtp = token('Smtp');
  const wired = (options?: ConfiguratorOptions) => {
    const made = container(options);
    made.di
      .addSingleton(Smtp, { useValue: {} })
      .addScoped(Mailer, { useFactory: (_smtp = Dependency(Smtp)) => ({}) });
    made.di.addScoped(Signups).addScoped(Plain);
    return made;
  };

  test('sees markers, directly or not', () => {
    const { di } = wired();
    expect([Mailer, Smtp, Plain].map((key) => di.dependsOn(Signups, key))).toEqual([true, true, false]);
    expect(di.dependsOn(Mailer, Signups)).toBe(false);
  });

  test('sees the markers of methods that only a handler or run would inject', () => {
    const { di } = wired({ strict: true });
    di.addScoped(Pages).addScoped(Rows);
    for (const type of [Pages, Rows])
      expect([di.dependsOn(type, Smtp), di.dependsOn(type, Plain)]).toEqual([true, false]);
  });

  test('takes a function or a method', () => {
    const { di } = wired();
    const functions = [
      (_mailer = Dependency(Mailer)) => {},
      injected([Mailer], () => {}),
      Signups.prototype.create,
      di.scope().resolveSync(Signups).create,
    ];
    for (const fn of functions)
      expect([di.dependsOn(fn, Smtp), di.dependsOn(fn, Plain)]).toEqual([true, false]);
  });

  test("never runs a decorator's wrapper, warns that it is blind to it, and learns from a call", async () => {
    let calls = 0;
    class Traced {
      async send(_mailer = Dependency(Mailer)) {}
    }
    const { send } = Traced.prototype;
    Traced.prototype.send = function (this: Traced, ...args) {
      calls++;
      return send.apply(this, args);
    };
    const { di, warnings } = wired();
    await di.addScoped(Traced).validate();
    expect([di.dependsOn(Traced, Mailer), calls]).toEqual([false, 0]);
    expect(warnings).toMatchObject([
      { code: 'UNCHECKED_MARKER', message: expect.stringContaining('Traced.send') },
    ]);
    expect(thrownBy(() => wired({ strict: true }).di.addScoped(Traced).dependsOn(Traced, Mailer)).code).toBe(
      'UNCHECKED_MARKER',
    );

    await di.scope().resolveSync(Traced).send();
    expect(di.dependsOn(Traced, Mailer)).toBe(true);
  });
});

test('the graph has a node for each marked method, before and after it is called', async () => {
  const di = new DependencyConfigurator().addScoped(Signups).addScoped(Mailer);
  const links = () => {
    const { nodes, edges } = di.graph();
    return edges.map(({ from, to }) => `${nodes[from]!.name} > ${nodes[to]!.name}`);
  };
  expect(links()).toEqual(['Signups > Signups.create', 'Signups.create > Mailer']);
  await di.scope().resolveSync(Signups).create('Ada');
  expect(links()).toEqual(['Signups > Signups.create', 'Signups.create > Mailer']);
  expect(di.graph().nodes.at(-1)).toMatchObject({ kind: 'handler', role: 'method' });
});
