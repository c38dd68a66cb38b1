import type { Pool } from 'pg';
import { ServiceError } from 'scopewire/deploy';

export interface User {
  id: number;
  name: string;
  email: string;
}

export const usersTable = `create table if not exists users (
  id serial primary key, name text not null, email text not null unique)`;

export class Users {
  readonly #db: Pool;

  constructor(db: Pool) {
    this.#db = db;
  }

  async list(): Promise<User[]> {
    return (await this.#db.query<User>('select * from users order by id')).rows;
  }

  async get({ id }: { id: number }): Promise<User> {
    const [user] = (await this.#db.query<User>('select * from users where id = $1', [id])).rows;
    if (!user) throw new ServiceError(404, 'USER_NOT_FOUND', `There is no user ${id}.`);
    return user;
  }

  async create({ name, email }: Omit<User, 'id'>): Promise<User> {
    const sql = 'insert into users (name, email) values ($1, $2) on conflict do nothing returning *';
    const [user] = (await this.#db.query<User>(sql, [name, email])).rows;
    if (!user) throw new ServiceError(409, 'EMAIL_TAKEN', 'A user has this email address already.');
    return user;
  }
}
