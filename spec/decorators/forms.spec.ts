// Each form of each library's decorators, applied as the compiler would apply them.
import { DependencyConfigurator, generic, named, type Warning, withArgs } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../support/core.js';
import { createProject } from '../transform/support/project.js';
import { load, packageOf } from './libraries.js';

class Db {
  constructor(readonly name = 'primary') {}
}
const configured = (options = {}) =>
  new DependencyConfigurator({ strict: true, ...options })
    .addSingleton(Db)
    .addSingleton('Replica', { useValue: new Db('replica') });

/** A class that keeps its arguments. Each parameter is its recorded type, then its decorators. */
function service(...parameters: [type: unknown, ...decorators: Function[]][]) {
  class Service {
    [field: PropertyKey]: unknown;
    args: unknown[];
    constructor(...args: unknown[]) {
      this.args = args;
    }
  }
  Object.defineProperty(Service, 'length', { value: parameters.length });
  recordTypes(
    Service,
    parameters.map(([type]) => type),
  );
  for (const [position, [, ...decorators]] of parameters.entries())
    for (const decorate of decorators) decorate(Service, undefined, position);
  return Service;
}

const recordTypes = (type: Function, types: unknown[] | undefined) =>
  Reflect.get(Reflect, 'defineMetadata')('design:paramtypes', types, type);

const argumentsOf = async (type: ReturnType<typeof service>, di = configured()) =>
  (await di.addTransient(type).resolve(type)).args;

/** The one problem that `validate` finds, even in a transient, which might be waiting for `withArgs`. */
async function refusalOf(type: ReturnType<typeof service>) {
  const { errors } = await errorOf(configured().addTransient(type).validate());
  expect(errors).toHaveLength(1);
  return errors[0]!.message;
}

describe('tsyringe 4', () => {
  test('an optional token and an optional list', async (context) => {
    const { inject, injectAll } = await load('tsyringe4', context);
    const isOptional = { isOptional: true };
    const type = service(
      [Db, inject('Replica', isOptional)],
      [Db, inject('none', isOptional)],
      [Array, injectAll('none', isOptional)],
    );
    expect(await argumentsOf(type)).toEqual([new Db('replica'), undefined, []]);
  });

  test('a list leaves out subclasses, as its own container does', async (context) => {
    const { injectAll } = await load('tsyringe4', context);
    const di = configured().addSingleton(class Archive extends Db {});
    expect(await argumentsOf(service([Array, injectAll(Db)]), di)).toEqual([[new Db()]]);
  });

  test.for(['injectWithTransform', 'injectAllWithTransform'])(
    '@%s is refused, until inject gives its position',
    async (name, context) => {
      const library = await load('tsyringe4', context);
      const type = service([Db], [Db, library[name]('Replica', class Transformer {})]);
      library.injectable()(type);
      expect(await refusalOf(type)).toContain(`Parameter 2 of Service has tsyringe's @${name}()`);
      const di = configured().addSingleton(type, { inject: { 1: 'Replica' } });
      expect(di.resolveSync(type).args).toEqual([new Db(), new Db('replica')]);
    },
  );

  test('a token that an import cycle left undefined is not taken for the type', async (context) => {
    const { inject } = await load('tsyringe4', context);
    expect(await refusalOf(service([Db, inject(undefined, { isOptional: true })]))).toContain('import cycle');
  });

  test('a list at registration wins', async (context) => {
    const { inject } = await load('tsyringe4', context);
    const type = service([Db, inject('Replica')]);
    expect(
      configured()
        .addSingleton(type, { inject: [Db] })
        .resolveSync(type).args,
    ).toEqual([new Db()]);
  });
});

describe.for(['inversify6', 'inversify7', 'inversify8'])('%s', (version) => {
  test('lists, plain, named and optional, are those of its own container', async (context) => {
    const { Container, injectable, multiInject, named: nameIs, optional } = await load(version, context);
    const type = service(
      [Array, multiInject('x')],
      [Array, multiInject('y'), nameIs('a')],
      [Array, multiInject('none'), optional()],
    );
    injectable()(type);
    const [own, di] = [new Container(), configured()];
    for (const [key, name, useValue] of [
      ['x', '', 1],
      ['x', 'a', 2],
      ['x', '', 3],
      ['y', 'a', 4],
      ['y', 'b', 5],
    ] as const) {
      const binding = own.bind(key).toConstantValue(useValue);
      if (name) (binding.whenNamed ?? binding.whenTargetNamed).call(binding, name);
      di.addSingleton(name ? named(key, name) : key, { useValue, multi: true });
    }
    own.bind(type).toSelf();
    expect(own.get(type).args).toEqual([[1, 3], [4], []]);
    expect(await argumentsOf(type, di)).toEqual(own.get(type).args);
  });

  test('@optional and @named alone apply to the type, and @unmanaged passes nothing', async (context) => {
    const { named: nameIs, optional, unmanaged } = await load(version, context);
    const type = service([class Metrics {}, optional()], [Db, nameIs('eu')], [Db, unmanaged()]);
    const di = configured().addSingleton(named(Db, 'eu'), { useValue: new Db('eu') });
    expect(await argumentsOf(type, di)).toEqual([undefined, new Db('eu'), undefined]);
  });

  test('withArgs fills what is @unmanaged, even with no recorded types', async (context) => {
    const { inject, unmanaged } = await load(version, context);
    const type = service([Db, inject('Replica')], [String, unmanaged()]);
    recordTypes(type, undefined);
    const { args } = configured().addTransient(type).resolveSync(withArgs(type, 'given'));
    expect(args).toEqual([new Db('replica'), 'given']);
  });

  test('a subclass with a constructor of its own gets what its own container gives it', async (context) => {
    const { Container, inject, injectable } = await load(version, context);
    const Base = service([Db, inject('Replica')]);
    class Heir extends Base {
      constructor(db = new Db('default')) {
        super(db);
      }
    }
    recordTypes(Heir, [Db]);
    for (const type of [Base, Heir]) injectable()(type);
    const own = new Container();
    own.bind(Db).toConstantValue(new Db());
    own.bind('Replica').toConstantValue(new Db('replica'));
    own.bind(Heir).toSelf();
    expect(own.get(Heir).args).toEqual([new Db(version === 'inversify6' ? 'replica' : 'primary')]);
    expect(await argumentsOf(Heir)).toEqual(own.get(Heir).args);
  });

  test.skipIf(version === 'inversify6')(
    'a scope that the registration contradicts is a hazard',
    async (context) => {
      const { injectable } = await load(version, context);
      const type = service();
      injectable('Singleton')(type);
      expect(await refusalOf(type)).toContain("@injectable('Singleton'), but its lifetime here is transient");
      await configured().addSingleton(type).validate();
    },
  );

  test('fields are set, for a subclass and beside a list too, and injectProperties wins', async (context) => {
    const { inject } = await load(version, context);
    const [Base, secret] = [service(), Symbol('secret')];
    inject('Replica')(Base.prototype, 'db');
    inject('Replica')(Base.prototype, secret);
    class Heir extends Base {
      static injectProperties = { db: Db };
    }
    const di = configured().addSingleton(Base, { inject: [] }).addSingleton(Heir);
    expect([di.resolveSync(Base).db, di.resolveSync(Heir).db, di.resolveSync(Heir)[secret]]).toEqual([
      new Db('replica'),
      new Db(),
      new Db('replica'),
    ]);
  });

  test('a field counts in the lifetime rules', async (context) => {
    const { inject } = await load(version, context);
    const type = service();
    inject('user')(type.prototype, 'user');
    const { errors } = await errorOf(configured().addScopeValue('user').addSingleton(type).validate());
    expect(errors).toMatchObject([{ code: 'CAPTIVE_DEPENDENCY', path: ['Service', 'user'] }]);
  });

  test('@tagged is refused, even if optional', async (context) => {
    const { inject, optional, tagged } = await load(version, context);
    const type = service([Db, inject(Db), tagged('region', 'eu'), optional()]);
    expect(await refusalOf(type)).toContain("InversifyJS's @tagged(region)");
  });

  test.for([
    ['postConstruct', { init: 'hook' }, "init: 'hook'"],
    ['preDestroy', { dispose: () => {} }, 'instance.hook()'],
  ] as const)('@%s warns, until the registration has its like', async ([name, options, fix], context) => {
    const library = await load(version, context);
    const type = service();
    type.prototype.hook = () => {};
    library[name]()(type.prototype, 'hook', {});
    const warnings: Warning[] = [];
    const di = configured({ strict: false, onWarning: (warning) => warnings.push(warning) });
    await argumentsOf(class Heir extends type {}, di);
    expect(warnings).toMatchObject([{ code: 'IGNORED_DECORATOR', message: expect.stringContaining(fix) }]);
    await configured().addSingleton(type, options).validate();
  });
});

describe.for(['nest10', 'nest11', 'nest12'])('%s', (version) => {
  test("a subclass gets its base's tokens as it does from Nest", async (context) => {
    const { Inject, Injectable, Module, NestFactory, Optional } = await load(version, context);
    const Base = service([Db, Inject('Replica')], [Db, Inject('none'), Optional()]);
    class Heir extends Base {}
    class OwnConstructor extends Base {
      constructor(db: Db) {
        super(db);
      }
    }
    recordTypes(OwnConstructor, [Db]);
    Optional()(OwnConstructor, undefined, 1);
    const providers = [Heir, OwnConstructor];
    for (const type of providers) Injectable()(type);
    class App {}
    Module({ providers: [...providers, Db, { provide: 'Replica', useValue: new Db('replica') }] })(App);
    const app = await NestFactory.createApplicationContext(App, { logger: false, abortOnError: false });

    expect(app.get(OwnConstructor).args).toEqual([new Db('replica')]);
    for (const type of providers) expect(await argumentsOf(type)).toEqual(app.get(type).args);
    await app.close();
  });

  test('a subclass that passes on (...args) gets the arguments of its base', async (context) => {
    const { Inject } = await load(version, context);
    class Mixin extends service([Db, Inject('Replica')], [Db]) {
      constructor(...args: unknown[]) {
        super(...args);
      }
    }
    recordTypes(Mixin, [Object]);
    expect(await argumentsOf(Mixin)).toEqual([new Db('replica'), new Db()]);
  });

  test('a lone @Optional() is refused where no types were recorded', async (context) => {
    const type = service([Db, (await load(version, context)).Optional()]);
    recordTypes(type, undefined);
    expect(await refusalOf(type)).toContain('its type was not recorded');
  });

  test('a scope holds for a subclass, until that has its own @Injectable()', async (context) => {
    const { Injectable, Scope } = await load(version, context);
    const Logger = service();
    Injectable({ scope: Scope.TRANSIENT })(Logger);
    class Heir extends Logger {}
    const { errors } = await errorOf(configured().addClasses('singleton', { Logger, Heir }).validate());
    expect(errors).toMatchObject(Array(2).fill({ message: expect.stringContaining('addTransient') }));
    Injectable()(Heir);
    await configured().addTransient(Logger).addSingleton(Heir).validate();
  });

  test("an init that names one of a controller's two hooks is a hazard", async (context) => {
    const { Controller } = await load(version, context);
    const type = service();
    Controller()(type);
    Object.assign(type.prototype, { onModuleInit() {}, onApplicationBootstrap() {} });
    const di = configured().addSingleton(type, { init: 'onModuleInit' });
    expect((await errorOf(di.resolve(type))).message).toContain('await instance.onApplicationBootstrap();');
  });

  test('@Dependencies gives tokens and forward references', async (context) => {
    const { Dependencies, forwardRef } = await load(version, context);
    const type = service();
    Dependencies(
      'Replica',
      forwardRef(() => Db),
    )(type);
    expect(await argumentsOf(type)).toEqual([new Db('replica'), new Db()]);
  });

  test('what names no key is refused', async (context) => {
    const { Inject } = await load(version, context);
    expect(await refusalOf(service([Object, Inject('INQUIRER')]))).toContain('@Inject(INQUIRER)');
    expect(await refusalOf(service([Object, Inject()]))).toContain('a bare @Inject()');
    expect(await refusalOf(service([Db, Inject(undefined)]))).toContain('import cycle');
  });

  test('a request-scoped class as a singleton, and a hook that nothing calls, are hazards', async (context) => {
    const { Injectable, Scope } = await load(version, context);
    const [perRequest, hooked] = [service(), service()];
    Injectable({ scope: Scope.REQUEST })(perRequest);
    Injectable()(hooked);
    hooked.prototype.onModuleDestroy = () => {};

    expect((await errorOf(configured().addSingleton(perRequest).resolve(perRequest))).message).toContain(
      'Scope.REQUEST',
    );
    expect(await refusalOf(hooked)).toContain('onModuleDestroy()');
    await configured()
      .addScoped(perRequest)
      .addSingleton(hooked, { allow: ['IGNORED_DECORATOR'] })
      .validate();
  });
});

test("TypeDI's decorators are refused under the transform, unless the type says the same", async (context) => {
  await load('typedi', context);
  const main = `
    import { Inject, InjectMany as Each } from 'typedi';
    export class Db {}
    export class ByToken { constructor(@Inject('replica') readonly db: Db) {} }
    export class Many { constructor(@Each('replica') readonly dbs: Db[]) {} }
    export class Field { @Inject(() => Db) readonly db!: Db; }
    export class ByType { constructor(@Inject(() => Db) readonly db: Db) {} }
    export class Mended { static injectProperties = { db: Db }; @Inject(() => Db) readonly db!: Db; }`;
  const classes = createProject(
    { 'main.ts': main },
    { 'node_modules/typedi': packageOf('typedi', 'typedi') },
    true,
  ).load('main.ts');
  const di = new DependencyConfigurator().addClasses('singleton', classes);

  expect((await errorOf(di.validate())).errors.map(({ message }) => message.split(',')[0])).toEqual([
    "main.ts:4: parameter 1 of ByToken has TypeDI's @Inject()",
    "main.ts:6: the field db of Field has TypeDI's @Inject()",
    "main.ts:5: parameter 1 of Many has TypeDI's @InjectMany()",
  ]);
  for (const type of [classes.ByType, classes.Mended])
    expect(di.resolveSync(type)).toEqual({ db: new classes.Db() });
});

test('under the transform, @Dependencies wins over the types, and a second Config is a hazard', async (context) => {
  await load('nest10', context);
  const main = `
    import { Dependencies, Inject, Injectable } from '@nestjs/common';
    export class Db {}
    export class Config<T> {}
    @Dependencies('Replica') export class Listed { constructor(readonly db: Db) {} }
    @Injectable() export class Typed { constructor(readonly config: Config<Db>) {} }
    @Injectable() export class Mended { constructor(@Inject(Config) readonly config: Config<Db>) {} }`;
  const { Listed, Typed, Mended, Config, ...others } = createProject(
    { 'main.ts': main },
    { 'node_modules/@nestjs/common': packageOf('nest10', '@nestjs/common') },
    true,
  ).load('main.ts');
  const di = configured().addClasses('singleton', { Listed, Typed, Mended, Config });

  expect(di.resolveSync(Listed)).toEqual({ db: new Db('replica') });
  expect(di.resolveSync<{ config: object }>(Mended).config).toBe(di.resolveSync(Config));
  expect((await errorOf(di.resolve(Typed))).message).toContain('reads Config<Db>, which has an instance');
  await di.addSingleton(generic(Config, others.Db)).resolve(Typed);
});
