// Generics and the type transform on the real types of Drizzle, Mongoose, TypeORM and Prisma.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { integer, pgTable, pgView } from 'drizzle-orm/pg-core';
import mongoose from 'mongoose';
import { DependencyConfigurator, generic, instanceOf, keyName, typeArg } from 'scopewire';
import { prismaTransaction } from 'scopewire/database';
import { EntitySchema } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createProject, PRELUDE } from '../transform/support/project.js';
import { PrismaClient } from './prisma/generated/client.js';
import { SCHEMA } from './support/libraries.js';
import { useDatabase } from './support/postgres.js';

const database = useDatabase(SCHEMA);
const libraries = { node_modules: join(import.meta.dirname, 'node_modules') };

class Repository {
  static inject = [instanceOf(typeArg(0))] as const;
  constructor(readonly model: unknown) {}
}

describe('as a type argument', () => {
  const Account = mongoose.model('Account', new mongoose.Schema({ name: String }));

  it.each([
    ['users', pgTable('users', { name: integer() })],
    ['totals', pgView('totals', { name: integer() }).existing()],
    ['Account', Account],
    ['Invoice', new EntitySchema({ name: 'Invoice', columns: {} })],
  ])('%s is given as it is, and shown by its name', (name, model) => {
    const di = new DependencyConfigurator({ autoRegister: true }).addSingleton(Repository);
    expect(di.resolveSync(generic(Repository, model)).model).toBe(model);
    expect(keyName(generic(Repository, model))).toBe(`Repository<${name}>`);
    expect(di.graph().nodes.map((node) => node.name)).toContain(`Repository<${name}>`);
  });

  it('a Mongoose model that has a provider gets what that gives', () => {
    const di = new DependencyConfigurator().addSingleton(Repository);
    di.addSingleton(Account, { useValue: 'provided' as never });
    expect(di.resolveSync(generic(Repository, Account)).model).toBe('provided');
  });
});

it("Prisma's minified client is shown by its name", () => {
  expect(keyName(PrismaClient)).toBe('PrismaClient');
});

describe('under the type transform', () => {
  it('a repository gets a Drizzle table or a Mongoose model that is imported only as a type', async () => {
    const { load } = createProject(
      {
        'models.ts': `
          import { pgTable, text } from 'drizzle-orm/pg-core';
          import { model, Schema } from 'mongoose';
          export const users = pgTable('users', { name: text() });
          export const Post = model('Post', new Schema({ title: String }));`,
        'main.ts': `${PRELUDE}
          import type { Post, users } from './models.js';
          export class Repository<T> { constructor(readonly model: T) {} }
          export class Blog { constructor(readonly authors: Repository<typeof users>, readonly posts: Repository<typeof Post>) {} }
          di.addSingleton(Repository).addSingleton(Blog);`,
      },
      libraries,
    );
    const [main, { users, Post }] = [load('main.ts'), load('models.ts')];
    const { authors, posts } = await main.di.resolve(main.Blog);
    expect([authors.model === users, posts.model === Post]).toEqual([true, true]);
    expect(await main.di.resolve(generic(main.Repository, users))).toBe(authors);
    expect(await main.di.resolve(generic(main.Repository, Post))).toBe(posts);
  });

  it('parameters typed with a generated PrismaClient, and with its transaction, are filled', async () => {
    const home = join(import.meta.dirname, 'prisma/generated');
    // The project runs as CommonJS, with no import.meta and no import().
    const generated = readdirSync(home, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => [
        `generated/${name}`,
        readFileSync(join(home, name), 'utf8')
          .replace(/^.*import\.meta.*$/m, '')
          .replaceAll('await import(', 'require('),
      ]);
    const main = `${PRELUDE}
      import { PrismaPg } from '@prisma/adapter-pg';
      import { type Prisma, PrismaClient } from './generated/client.js';
      import { Items } from './items.js';
      export { Items, PrismaClient };
      export const wire = (connectionString, transaction) => di
        .addSingleton(PrismaClient, {
          useFactory: () => new PrismaClient({ adapter: new PrismaPg({ connectionString }) }),
          dispose: (client) => client.$disconnect(),
        })
        .addScoped(keyOf<Prisma.TransactionClient>(), transaction(PrismaClient))
        .addScoped(Items);`;
    const items = `
      import type { Prisma, PrismaClient } from './generated/client.js';
      export class Items { constructor(readonly client: PrismaClient, readonly tx: Prisma.TransactionClient) {} }`;
    const files = { ...Object.fromEntries(generated), 'main.ts': main, 'items.ts': items };
    const app = createProject(files, libraries).load('main.ts');
    const di: DependencyConfigurator = app.wire(database.url, prismaTransaction);
    onTestFinished(() => di.close());

    await using scope = di.scope();
    const { client, tx } = await scope.resolve<Record<string, PrismaClient>>(app.Items);
    expect(client === (await di.resolve(app.PrismaClient))).toBe(true);
    await tx!.item.create({ data: { name: 'tea' } });
    expect(await client!.item.count()).toBe(0);
    await scope.commit();
    expect(await client!.item.count()).toBe(1);
  });
});
