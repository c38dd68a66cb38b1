import type { Pool } from 'pg';
import type { Type } from 'scopewire';
import { Customer, Order, OrderLine, OutboxMessage, Product } from '../domain/models.js';

export const tables = new Map<Type<unknown>, string>([
  [Customer, 'shop.customers'],
  [Product, 'shop.products'],
  [Order, 'shop.orders'],
  [OrderLine, 'shop.order_lines'],
  [OutboxMessage, 'shop.outbox'],
]);

/** Safe when several processes start at once: the statements are one transaction, behind a lock. */
export async function migrate(pool: Pool): Promise<void> {
  await pool.query(`
    select pg_advisory_xact_lock(hashtext('shop.migrate'));
    create schema if not exists shop;

    create table if not exists shop.customers (
      id integer generated always as identity primary key,
      email text not null,
      key_hash text not null unique
    );
    create table if not exists shop.products (
      id integer generated always as identity primary key,
      name text not null,
      price_cents integer not null check (price_cents >= 0),
      stock integer not null check (stock >= 0)
    );
    create table if not exists shop.orders (
      id integer generated always as identity primary key,
      customer_id integer not null references shop.customers,
      status text not null check (status in ('placed', 'confirmed'))
    );
    create table if not exists shop.order_lines (
      id integer generated always as identity unique,
      order_id integer references shop.orders,
      product_id integer references shop.products,
      quantity integer not null check (quantity > 0),
      price_cents integer not null,
      primary key (order_id, product_id)
    );
    create table if not exists shop.outbox (
      id integer generated always as identity primary key,
      name text not null,
      data jsonb not null
    );

    insert into shop.products (name, price_cents, stock)
    select * from (values ('Kettle', 3900, 100), ('Teapot', 2400, 100), ('Samovar', 18000, 2)) as samples
    where not exists (select from shop.products);
  `);
}
