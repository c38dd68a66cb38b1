import { escapeIdentifier } from 'pg';
import type { Type } from 'scopewire';
import { tables } from './schema.js';
import type { Transaction } from './transaction.js';

interface FindOptions {
  /** Locks the rows until the transaction ends. `skip` passes over those that another one has locked. */
  lock?: 'wait' | 'skip';
  limit?: number;
}

const LOCKS = { wait: 'for update', skip: 'for update skip locked' };

const toColumn = (field: string) => escapeIdentifier(field.replace(/[A-Z]/g, '_$&').toLowerCase());
const toField = (column: string) => column.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
const equalities = (fields: object) =>
  Object.keys(fields).map((field, i) => `${toColumn(field)} = $${i + 1}`);

/** Registered once. `Repository<Order>` and `Repository<Product>` are separate instances on one transaction. */
export class Repository<T extends { id: number }> {
  readonly #table: string;

  constructor(
    private readonly model: Type<T>,
    private readonly transaction: Transaction,
  ) {
    const table = tables.get(model);
    if (!table) throw new Error(`${model.name} has no table. Add it to database/schema.ts.`);
    this.#table = table;
  }

  find(where: Partial<T> = {}, { lock, limit }: FindOptions = {}): Promise<T[]> {
    const values = [...Object.values(where), limit ?? null];
    return this.#query(
      `select * from ${this.#table} where ${equalities(where).join(' and ') || 'true'}
       order by id limit $${values.length} ${lock ? LOCKS[lock] : ''}`,
      values,
    );
  }

  async findOne(where: Partial<T>, options?: Pick<FindOptions, 'lock'>): Promise<T | undefined> {
    const [found] = await this.find(where, { ...options, limit: 1 });
    return found;
  }

  async insert(fields: Omit<T, 'id'>): Promise<T> {
    const columns = Object.keys(fields).map(toColumn);
    const places = columns.map((_, i) => `$${i + 1}`);
    const [inserted] = await this.#query(
      `insert into ${this.#table} (${columns.join()}) values (${places.join()}) returning *`,
      Object.values(fields),
    );
    return inserted!;
  }

  async update(id: number, changes: Partial<Omit<T, 'id'>>): Promise<void> {
    const values = [...Object.values(changes), id];
    await this.#query(
      `update ${this.#table} set ${equalities(changes).join()} where id = $${values.length}`,
      values,
    );
  }

  async delete(id: number): Promise<void> {
    await this.#query(`delete from ${this.#table} where id = $1`, [id]);
  }

  async #query(sql: string, values: unknown[]): Promise<T[]> {
    const { rows } = await this.transaction.query(sql, values);
    return rows.map((row) => {
      const instance = Object.create(this.model.prototype);
      for (const [column, value] of Object.entries(row)) instance[toField(column)] = value;
      return instance;
    });
  }
}
