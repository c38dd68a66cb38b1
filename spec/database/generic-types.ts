// Compiled by types.spec.ts. It is never run.
import { integer, type PgTable, pgTable, text } from 'drizzle-orm/pg-core';
import mongoose, { type Model } from 'mongoose';
import { Dependency, generic, genericToken, type Token, token, typeArg } from 'scopewire';
import { prismaTransaction } from 'scopewire/database';
import { EntitySchema, type EntityTarget, type ObjectLiteral } from 'typeorm';
import { di, exactly, User } from '../types/cases/fixtures.js';
import { PrismaClient } from './prisma/generated/client.js';
import { type Prisma, PrismaClient as ClassicClient } from './prisma/generated-js/index.js';

declare class Rows<T extends PgTable> {
  static inject: readonly [ReturnType<typeof firstArgument>];
  constructor(table: T);
  first(): T['$inferSelect'];
}
declare class Documents<T> {
  static inject: readonly [ReturnType<typeof firstArgument>];
  constructor(model: Model<T>);
  first(): T;
}
declare class Entities<T extends ObjectLiteral> {
  constructor(target: EntityTarget<T>);
}
const firstArgument = () => typeArg(0);
di.addScoped(Rows)
  .addScoped(Documents)
  .addScoped(Entities, { inject: [typeArg(0)] });

const users = pgTable('users', { id: integer().primaryKey(), name: text() });
exactly<{ id: number; name: string | null }>()((await di.resolve(generic(Rows, users))).first());
const Store = genericToken<<T extends PgTable>(table: T) => Token<Rows<T>>>('Store');
exactly<Token<Rows<typeof users>>>()(Store(users));
di.addScoped(Store, { inject: [typeArg<PgTable>(0)], useFactory: (table) => new Rows(table) });

const Post = mongoose.model('Post', new mongoose.Schema({ title: { type: String, required: true } }));
exactly<string>()((await di.resolve(generic(Documents, Post))).first().title);

exactly<Token<Entities<User>>>()(generic(Entities, User));
exactly<Token<Entities<User>>>()(generic(Entities, new EntitySchema<User>({ name: 'User', columns: {} })));

exactly<number>()((await (await di.resolve(PrismaClient)).item.findFirstOrThrow()).size);
exactly<number>()((await (await di.resolve(ClassicClient)).item.findFirstOrThrow()).size);
declare class Items {
  constructor(client: PrismaClient, classic: ClassicClient);
}
di.addScoped(Items, { inject: [PrismaClient, ClassicClient] });
di.addScoped(token<Prisma.TransactionClient>('Tx'), prismaTransaction(ClassicClient));
export const count = (client: ClassicClient = Dependency(ClassicClient)) => client.item.count();

// @ts-expect-error: a Mongoose model is no table
await di.resolve(generic(Rows, Post));
// @ts-expect-error: nor is a table a model
await di.resolve(generic(Documents, users));
