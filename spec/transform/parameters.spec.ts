import { DependencyConfigurator, withArgs } from 'scopewire';
import { describe, expect, it } from 'vitest';
import { errorOf } from '../support/core.js';
import { wire } from './support/project.js';

describe('T | null', () => {
  const sample = `
    export class Metrics {}
    export class Api {
      constructor(
        readonly plain: Metrics | null,
        readonly list: null | Metrics[],
        readonly marked: Metrics | null = Dependency(),
        readonly withDefault: Metrics | null = 'default' as never,
        readonly omissible?: Metrics | null,
      ) {}
    }
    export const handle = (metrics: Metrics | null = Dependency()) => metrics;
    di.addScoped(Api).addScoped('made', { useFactory: (metrics: Metrics | null) => [metrics] });`;

  it('gives null when there is no provider, unless the parameter has a default or a ?', async () => {
    const { di, Api, handle } = wire(sample);
    await di.validate();
    expect({ ...(await di.scope().resolve<object>(Api)) }).toStrictEqual({
      plain: null,
      list: null,
      marked: null,
      withDefault: 'default',
      omissible: undefined,
    });
    expect([await di.run(handle), await di.scope().resolve('made')]).toEqual([null, [null]]);
  });

  it('gives the instance when there is one', async () => {
    const { di, Api, Metrics } = wire(sample);
    const metrics = di.addSingleton(Metrics).resolveSync(Metrics);
    expect(Object.values(await di.scope().resolve<object>(Api)).flat()).toStrictEqual(Array(5).fill(metrics));
  });

  it('gives null for a scope value that was not provided', async () => {
    const { di, handle, Metrics } = wire(sample);
    expect(await di.addScopeValue(Metrics).run(handle)).toBeNull();
  });

  it('leaves an alias of it a key of its own', async () => {
    const { di, Api } = wire(`
      class User {}
      type CurrentUser = User | null;
      export class Api { constructor(readonly user: CurrentUser) {} }
      di.addSingleton(Api).addSingleton(User).addSingleton(keyOf<CurrentUser>(), { useValue: 'registered' });`);
    expect(await di.resolve(Api)).toEqual({ user: 'registered' });
  });

  it.each(['user: User | null', 'user: User | null = null'])(
    'is still filled by withArgs: %s',
    async (parameter) => {
      const { di, Report } = wire(`
      class User {}
      class Db {}
      export class Report { constructor(db: Db, readonly ${parameter}, title: string = '') {} }
      di.addSingleton(Db).addTransient(Report);`);
      expect(await di.resolve(withArgs(Report, 'Ada'))).toEqual({ user: 'Ada' });
    },
  );
});

it('inject gives some positions, and the types give the rest', async () => {
  const { di, AtRegistration, Static, Later, Heir } = wire(`
    class Db { kind = 'db'; }
    export class AtRegistration { constructor(readonly a: Db, readonly url: string, readonly b: Db) {} }
    export class Static {
      static inject = { 1: 'url' } as const;
      constructor(readonly a: Db, readonly url: string, readonly b: Db) {}
    }
    export class Later {
      static inject = () => ({ 1: 'url' });
      constructor(readonly a: Db, readonly url: string, readonly b: Db) {}
    }
    export class Heir extends AtRegistration { static inject = { 1: 'url' }; }
    di.addSingleton(Db).addSingleton('url', { useValue: 'pg' }).addClasses('singleton', { Static, Later, Heir });
    di.addSingleton(AtRegistration, { inject: { 1: 'url' } });
    di.addSingleton('made', { inject: { 1: 'url' }, useFactory: (a: Db, url: string, b: Db) => ({ a, url, b }) });`);
  await di.validate();
  for (const key of [AtRegistration, Static, Later, Heir, 'made'])
    expect(await di.resolve(key)).toEqual({ a: { kind: 'db' }, url: 'pg', b: { kind: 'db' } });
});

it("a constructor's marker for an optional key that is absent gives undefined", async () => {
  const { di, Api } = wire(`
    import { optional } from 'scopewire';
    export class Api { constructor(readonly metrics = Dependency(optional('metrics'))) {} }
    di.addSingleton(Api);`);
  expect(await di.resolve(Api)).toEqual({ metrics: undefined });
});

it("addClasses takes a class whose marker's key is declared later", async () => {
  const { di, Api } = wire(`
    export class Api { constructor(readonly url = Dependency(Url)) {} }
    di.addClasses('singleton', { Api });
    const Url = token<string>('Url');
    di.addSingleton(Url, { useValue: 'pg' });`);
  expect(await di.resolve(Api)).toEqual({ url: 'pg' });
});

describe('an abstract class', () => {
  const sample = `
    export abstract class Mailer { abstract send(): void; }
    export class SmtpMailer extends Mailer { send() {} }`;

  it('is a hazard under autoRegister, and its subclass is not', async () => {
    const { Mailer, SmtpMailer } = wire(sample);
    const di = new DependencyConfigurator({ autoRegister: true, strict: true });
    expect(await errorOf(di.resolve(Mailer))).toMatchObject({ code: 'AUTO_REGISTERED', path: ['Mailer'] });
    expect(await di.resolve(SmtpMailer)).toBeInstanceOf(Mailer);
  });

  it('is skipped by addClasses', () => {
    const exports = wire(sample);
    expect(exports.di.addClasses('scoped', exports).providers()).toMatchObject([{ name: 'SmtpMailer' }]);
  });
});
