// Plays somebody else's payment API. It knows nothing of scopewire, and answers with bare JSON.
import type { AddressInfo } from 'node:net';
import express from 'express';
import { Pool } from 'pg';

const LIMIT_CENTS = 100_000;

const db = new Pool({ connectionString: process.env.DATABASE_URL });
await db.query(`create table if not exists charges (
  id serial primary key, reference text not null, email text not null, cents integer not null)`);

const app = express().post('/v1/charges', express.json(), async (request, response) => {
  const { reference, email, cents } = request.body as { reference: string; email: string; cents: number };
  if (cents > LIMIT_CENTS) {
    response.status(402).json({ error: { code: 'CARD_DECLINED', message: 'The card was declined.' } });
    return;
  }
  const sql = 'insert into charges (reference, email, cents) values ($1, $2, $3) returning id';
  response.status(201).json((await db.query(sql, [reference, email, cents])).rows[0]);
});

const server = app.listen(Number(process.env.PAYMENTS_PORT ?? 9000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`payments is listening on port ${(server.address() as AddressInfo).port}`);
});
