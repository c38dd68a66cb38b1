import { EventEmitter } from 'node:events';
import { Server } from 'node:http';
import { DependencyConfigurator } from 'scopewire';
import { describe, expect, it } from 'vitest';
import { createProject, installed, PRELUDE, wire } from './support/project.js';

const json = JSON.stringify;

describe('following a type to its declaration', () => {
  const files = {
    'package.json': json({ name: 'imports', imports: { '#ports/*': './ports/*.ts' } }),
    'tsconfig.json': '{ /* shared */ "extends": "./base.json", }',
    'base.json': json({ compilerOptions: { paths: { '@ports/*': ['./ports/*'] } } }),
    'ports/clock.ts': 'export interface Clock {}\nexport default Clock;',
    'ports/index.ts': `export * from './circle'; export type { Clock as Time } from './clock.js'; export * as clocks from './clock';`,
    'ports/circle.ts': `export * from './index'; export type * from './clock';`,
    'ports/local.ts': `import type { Clock as C } from './clock'; export type { C as Local }; export type Same = C;`,
  };

  it.each([
    [`import type { Clock as T } from './ports/clock.js'`, 'T'],
    [`import { type Clock } from './ports/clock.ts'`, 'Clock'],
    [`import type T from './ports/clock'`, 'T'],
    [`import type * as ports from './ports'`, 'ports.clocks.Clock'],
    [`import type { Clock } from './ports'`, 'Clock'],
    [`import type { Time } from './ports/circle'`, 'Time'],
    [`import type { Local } from './ports/local'`, 'Local'],
    [`import type { Same } from './ports/local'`, 'Same'],
    [`import type { Clock } from '@ports/clock'`, 'Clock'],
    [`import type { Clock } from '#ports/clock'`, 'Clock'],
    [`import type ports = require('./ports')`, 'ports.Time'],
    ['', `import('./ports').Time`],
  ])('%s; %s', (statement, type) => {
    const { key, expected } = wire(
      `${statement}; export const key = keyOf<${type}>(), expected = keyOf<import('./ports/clock').Clock>();`,
      files,
    );

    expect(key).toBe(expected);
    expect(key.name).toBe('Clock');
  });

  it('keeps apart types of one name in different files', () => {
    const paths = ['src/config.ts', 'src/config.mts', 'src/types/config.ts', 'lib/config.ts', 'config.ts'];
    const { keys } = wire(
      `export const keys = [${paths.map((path) => `keyOf<import('./${path}').Config>()`).join()}];`,
      {
        'package.json': json({ name: 'twins', main: 'dist/config.js' }),
        ...Object.fromEntries(paths.map((path) => [path, 'export interface Config {}'])),
      },
    );

    expect(new Set(keys).size).toBe(paths.length);
  });

  it('finds a class that was imported only as a type, without waiting', () => {
    const { users, User } = wire(
      `
      import { Repository, Users } from './repository';
      export { User } from './user';
      export const users = di.addSingleton(Users).resolveSync(Users);`,
      {
        'user.ts': 'export class User {}',
        'repository.ts': `
          import type { Type } from 'scopewire';
          import type { User } from './user';
          export class Repository<T> { constructor(readonly model: Type<T>) {} }
          export class Users extends Repository<User> {}`,
      },
    );

    expect(users.model).toBe(User);
  });

  it('loads nothing to learn that a class has no provider', async () => {
    const { di, Optional, Required } = wire(
      `
      import type { Audit } from './audit';
      import type { Pool } from 'pg';
      export class Optional { constructor(readonly audit?: Audit, readonly pool?: Pool) {} }
      export class Required { constructor(readonly audit: Audit) {} }
      di.addSingleton(Optional).addSingleton(Required);`,
      {
        'audit.ts': `export class Audit {} throw new Error('audit.ts was loaded');`,
        'node_modules/pg/package.json': json({ name: 'unloadable' }),
        'node_modules/pg/index.d.ts': 'export class Pool {}',
      },
    );

    expect(di.resolveSync(Optional)).toEqual({ audit: undefined, pool: undefined });
    await expect(di.resolve(Required)).rejects.toMatchObject({ code: 'MISSING_PROVIDER' });
  });

  it('loads a class that nothing has loaded, for autoRegister', async () => {
    const { Service } = wire(
      `import type { Mailer } from './mailer'; export class Service { constructor(readonly mailer: Mailer) {} }`,
      { 'mailer.ts': `export class Mailer { kind = 'loaded'; }` },
    );

    const service = await new DependencyConfigurator({ autoRegister: true }).resolve(Service);
    expect(service).toMatchObject({ mailer: { kind: 'loaded' } });
  });
});

describe('packages', () => {
  const consumer = (statement: string, type: string) =>
    `${statement}; export class Service { constructor(readonly given: ${type}) {} }`;
  const pg = installed('pg', '@types/pg');

  it.each([
    [`import { Pool } from 'pg'`, 'Pool', `import type { Pool } from 'pg'`, 'Pool'],
    [`import pg from 'pg'`, 'pg.Pool', `import type * as pg from 'pg'`, 'pg.Pool'],
    [`import pg from 'pg'; const { Pool } = pg`, 'Pool', `import type pg from 'pg'`, 'pg.Pool'],
    [`const { Pool: P } = require('pg')`, 'P', `import { Pool } from 'pg'`, 'Pool'],
  ])('%s: addSingleton(%s) serves %s: %s', (valueImport, value, typeImport, type) => {
    Reflect.get(globalThis, Symbol.for('scopewire.declared'))?.delete('pg/index#Pool');
    const { service } = wire(
      `${valueImport};
      import { Service } from './service';
      export const service = di.addSingleton(${value}, { useValue: 'pool' }).addSingleton(Service).resolveSync(Service);`,
      { 'service.ts': consumer(typeImport, type) },
      pg,
    );

    expect(service.given).toBe('pool');
  });

  it('meets a class that was registered by code that the transform never saw', async () => {
    const { Service } = wire(consumer(`import type { Client } from 'pg'`, 'Client'), {}, pg);
    const { Client } = (await import('pg')).default;

    const di = new DependencyConfigurator()
      .addSingleton(Client, { useValue: 'client' as never })
      .addSingleton(Service);
    expect(await di.resolve(Service)).toEqual({ given: 'client' });
  });

  it.each([
    [
      'export =',
      'declare class Driver {} declare namespace Driver { interface Options {} } export = Driver;',
    ],
    [
      'an interface and a constant',
      'interface Driver {} declare const Driver: { new (): Driver }; export default Driver;',
    ],
    ['an ambient module', `declare module 'driver' { export default class Driver {} }`],
    ['no types', undefined],
  ])('reads a package that is declared with %s', (_, declarations) => {
    const name = `driver-${declarations?.length}`;
    const { service } = wire(
      `import Driver from '${name}';
      import { Service } from './service';
      export const service = di.addSingleton(Driver, { useValue: 'driver' }).addSingleton(Service).resolveSync(Service);`,
      {
        'service.ts': consumer(`import type Driver from '${name}'`, 'Driver'),
        [`node_modules/${name}/package.json`]: json({ name }),
        [`node_modules/${name}/index.js`]: 'module.exports = class {};',
        ...(declarations && { [`node_modules/${name}/index.d.ts`]: declarations }),
      },
    );

    expect(service.given).toBe('driver');
  });

  it('reads a package with no types whose ES module wraps its CommonJS', () => {
    const { key, Pool } = wire(
      `import pg from 'pg'; export const { Pool } = pg; di.has(Pool); export const key = keyOf<import('pg').Pool>();`,
      {},
      installed('pg'),
    );

    expect(key).toBe(Pool);
  });

  it('shows a type behind `export =` by the name that importers know', () => {
    const { keys } = wire(
      `import type express from 'express'; import type { Request } from 'express';
      export const keys = [keyOf<Request>(), keyOf<express.Request>()];`,
      {},
      installed('@types/express'),
    );

    expect(keys[0]).toBe(keys[1]);
    expect(keys[0].name).toBe('Request');
  });

  it("reads Node's own classes", () => {
    const { keys } = wire(`
      import type Emitter from 'events';
      import type http from 'node:http';
      export const keys = [keyOf<Emitter>(), keyOf<http.Server>()];`);

    expect(keys).toEqual([EventEmitter, Server]);
  });

  describe.each([
    ['dist', { main: 'dist/index.js' }, 'dist'],
    ['dual', { exports: { import: './dist/esm/index.js', require: './dist/cjs/index.js' } }, 'dist/esm'],
    ['nested', { exports: { '.': { types: './build/types/src/index.d.ts' } } }, 'build/types/src'],
  ])('a library built into %s', (name, manifest, out) => {
    const library = {
      'package.json': json({ name: `@built/${name}`, ...manifest }),
      'src/index.ts': `import { keyOf } from 'scopewire'; import type { Clock } from './time/clock.js';
        export type { Clock }; export const inside = keyOf<Clock>();`,
      'src/time/clock.ts': 'export interface Clock {}',
    };
    const published = {
      'package.json': library['package.json'],
      [`${out}/index.d.ts`]: `export type { Clock } from './time/clock.js';`,
      [`${out}/time/clock.d.ts`]: 'export interface Clock {}',
    };
    const under = (folder: string, entries: object) =>
      Object.fromEntries(Object.entries(entries).map(([path, text]) => [`${folder}/${path}`, text]));
    const main = `${PRELUDE} export const outside = keyOf<import('@built/${name}').Clock>();`;

    it('has one key for an interface, inside it and where it is installed', () => {
      const { inside } = createProject(library).load('src/index.ts');
      const app = createProject({ 'main.ts': main, ...under(`node_modules/@built/${name}`, published) });

      expect(app.load('main.ts').outside).toBe(inside);
    });

    it('has one key in a workspace, even with its declarations bundled', () => {
      const bundled = {
        ...library,
        [`${out}/index.d.ts`]: 'interface Clock$1 {} export type { Clock$1 as Clock };',
      };
      const workspace = createProject(
        { 'main.ts': main, ...under('packages/library', bundled) },
        { [`node_modules/@built/${name}`]: 'packages/library' },
      );

      expect(workspace.load('main.ts').outside).toBe(workspace.load('packages/library/src/index.ts').inside);
    });
  });
});
