/**
 * One application that every way of running the transform must wire alike. It keeps to erasable syntax,
 * so that Node can strip it, and has no top-level await, so that it also runs as CommonJS.
 */
export const sampleSources = {
  'src/clock.ts': `
export interface Clock { now(): number }
export class SystemClock implements Clock { now() { return 42; } }
export class NeverUsed { marker() { return 'unused class beside a used one'; } }
export function neverCalled(clock: Clock) { return new NeverUsed().marker() + clock.now(); }
`,
  'src/database.ts': `
import type { Pool } from 'pg';
import type { Clock } from './clock.ts';

export default class Database {
  pool: Pool;
  openedAt: number;
  constructor(pool: Pool, openedAt: number) { this.pool = pool; this.openedAt = openedAt; }
}
export async function connect(pool: Pool, clock: Clock) { return new Database(pool, clock.now()); }
`,
  'src/models/user.ts': `export class User { static table = 'users'; }`,
  'src/models/order.ts': `
(globalThis as { loaded?: string[] }).loaded?.push('order');
export class Order { static table = 'orders'; }
export class NeverOrdered { marker() { return 'unused class beside a lazy one'; } }
`,
  'src/models/index.ts': `
export { User as Account } from './user.ts';
export type * from './order.ts';
`,
  'src/repository.ts': `
import type { Type } from 'scopewire';
import type Db from './database.ts';

export class Cache<T> {
  model: Type<T>;
  constructor(model: Type<T>) { this.model = model; }
}
export class Repository<T> {
  model: Type<T>;
  db: Db;
  cache: Cache<T>;
  constructor(model: Type<T>, db: Db, cache: Cache<T>) { this.model = model; this.db = db; this.cache = cache; }
}
`,
  'src/audit.ts': `export class Audit { marker() { return 'unused class named only as a type'; } }`,
  'src/service.ts': `
import { Dependency, token, type Lazy, type Named } from 'scopewire';
import type * as models from '@/models/index.js';
import type { Clock } from '#clock';
import type { Audit } from './audit.ts';
import { Repository } from './repository.ts';

export const Region = token<string>('Region');
export abstract class Hook { abstract name: string; }
export class Mailer { send(to: string) { return 'mailed ' + to; } }
export class Users extends Repository<models.Account> {}
export type Orders = Repository<models.Order>;

export class UserService {
  given;
  constructor(
    users: Repository<models.Account>,
    clock: Clock,
    hooks: readonly Hook[],
    mailer: Lazy<Mailer>,
    backup: Named<Clock, 'backup'>,
    region = Dependency(Region),
    audit?: Audit,
    retries = 3,
  ) {
    this.given = { users, clock, hooks, mailer, backup, region, audit, retries };
  }
  fail() { throw new Error('failed on purpose'); }
}

export async function welcome(name: string, mailer: Mailer = Dependency()) { return mailer.send(name); }
`,
  'src/app.ts': `
import pg from 'pg';
import { DependencyConfigurator, generic, keyOf, named } from 'scopewire';
import { type Clock, SystemClock } from './clock.ts';
import Database, { connect } from './database.ts';
import { Account } from './models/index.ts';
import { Cache, Repository } from './repository.ts';
import { Hook, Mailer, type Orders, Region, Users, UserService, welcome } from './service.ts';

const { Pool } = pg;
class Logging extends Hook { name = 'logging'; }

export async function report() {
  const loaded: string[] = ((globalThis as { loaded?: string[] }).loaded = []);
  const di = new DependencyConfigurator();
  di.addSingleton(keyOf<Clock>(), { useClass: SystemClock });
  di.addSingleton(named(keyOf<Clock>(), 'backup'), { useValue: { now: () => 7 } });
  di.addSingleton(Region, { useValue: 'eu' });
  di.addSingleton(Pool, { useFactory: () => new Pool() });
  di.addSingleton(Database, { useFactory: connect });
  di.addSingleton(Mailer).addSingleton(Logging).addSingleton(Cache);
  di.addScoped(Repository).addScoped(Users).addScoped(UserService);

  const scope = di.scope();
  const service = await scope.resolve(UserService);
  const { users, clock, hooks, mailer, backup, region, audit, retries } = service.given;
  const loadedEarly = [...loaded];
  const orders = await scope.resolve(keyOf<Orders>());
  let stack = '';
  try { service.fail(); } catch (error) { stack = (error as Error).stack!; }
  return {
    sameKey: keyOf<Repository<Account>>() === generic(Repository, Account),
    models: [users.model, users.cache.model, (await scope.resolve(Users)).model].map((each) => each === Account),
    database: [users.db.pool instanceof Pool, users.db.openedAt],
    given: [clock.now(), hooks.map(({ name }) => name), (await mailer.get()).send('Bo'), backup.now(), region, audit ?? null, retries],
    lazyModel: [loadedEarly, loaded, Reflect.get(orders.model, 'table')],
    welcome: await di.run(welcome, 'Ada'),
    failedAt: /service\\.ts:\\d+/.exec(stack)?.[0],
  };
}
`,
  'src/main.ts': `
import { report } from './app.ts';
void report().then((result) => console.log(JSON.stringify(result)));
`,
};

const failingLine =
  sampleSources['src/service.ts'].split('\n').findIndex((line) => line.includes('on purpose')) + 1;

export const sampleReport = {
  sameKey: true,
  models: [true, true, true],
  database: [true, 42],
  given: [42, ['logging'], 'mailed Bo', 7, 'eu', null, 3],
  lazyModel: [[], ['order'], 'orders'],
  welcome: 'mailed Ada',
  failedAt: `service.ts:${failingLine}`,
};

/** The sample as a whole project, with a tsconfig.json that has a byte-order mark, comments and a base. */
export function sampleProject(type = 'module', compilerOptions = {}) {
  return {
    ...sampleSources,
    'package.json': JSON.stringify({ name: 'sample', type, imports: { '#clock': './src/clock.ts' } }),
    'tsconfig.base.json': JSON.stringify({
      compilerOptions: {
        target: 'es2022',
        lib: ['es2023', 'esnext.disposable'],
        module: 'nodenext',
        types: ['node'],
        strict: true,
        skipLibCheck: true,
        rewriteRelativeImportExtensions: true,
        rootDir: 'src',
        outDir: 'dist',
        declaration: true,
        sourceMap: true,
        paths: { '@/*': ['./src/*'] },
        ...compilerOptions,
      },
    }),
    'tsconfig.json':
      '\uFEFF{\r\n  // The options are shared.\r\n  "extends": "./tsconfig.base.json",\r\n  "include": ["src"],\r\n}\r\n',
  };
}
