import { z } from 'zod';

const Environment = z.object({
  DATABASE_URL: z.url({
    protocol: /^postgres(ql)?$/,
    error: 'Expected postgres://user:password@host/database',
  }),
  HOST: z.string().min(1).default('127.0.0.1'),
  PORT: z.coerce.number().int().min(0).max(65_535).default(3000),
});

export class Config {
  readonly databaseUrl: string;
  readonly host: string;
  readonly port: number;

  constructor(env: NodeJS.ProcessEnv) {
    const { data, error } = Environment.safeParse(env);
    if (error) throw new Error(`The environment is not valid.\n${z.prettifyError(error)}`);
    this.databaseUrl = data.DATABASE_URL;
    this.host = data.HOST;
    this.port = data.PORT;
  }
}
