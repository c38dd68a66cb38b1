import { Ajv } from 'ajv';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { jsonSchema } from '../../lib/deploy/file/schema.js';
import { prepare } from '../../lib/deploy/prepare.js';
import { echoing, newRegistry, report } from './support.js';

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');
const frozen = fileURLToPath(new URL('fixtures/format-1.yaml', import.meta.url));
const env = { DATABASE_URL: 'postgres://db' };

const registry = () =>
  newRegistry()
    .addResolver('vault', () => undefined)
    .addMiddlewareType('bearer-auth', () => [])
    .addMiddlewareType('audit', () => [])
    .addRouter('admin-router', [{ method: 'GET', path: '/', handler: () => 'dashboard' }])
    .addServiceType('postgres', echoing())
    .addServiceType('users', echoing('list', 'get', 'delete', 'login'))
    .addServiceType('orders', { ...echoing('listOpen', 'place'), expose: ['listOpen', 'place'] })
    .addServiceType('invoices', { methods: ['get', 'delete', 'refund'] });

describe('the first format of the file', () => {
  it('gives the monolith these routes', async () => {
    expect(await report(registry(), frozen, 'monolith.all', env)).toEqual([
      'monolith.all',
      'Listener :8080',
      'SPA / ./dist/site',
      'POST /api/v1/auth/login user-service.login staff-only, audit',
      'GET /api/v1/users user-service.list staff-only',
      'GET /api/v1/users/:id user-service.get staff-only',
      'STATIC /assets ./public',
      'GET /dashboard admin-router.GET_/',
      'PROXY /legacy http://localhost:7000',
      'GET /listOpen order-service.listOpen',
      'POST /place order-service.place',
      'Services',
      'billing remote ${BILLING_URL:http://localhost:9000}',
      'db local',
      'order-service local',
      'user-service local',
    ]);
  });

  it('gives a server of the split deployment these routes', async () => {
    expect(await report(registry(), frozen, 'split.shop', env)).toEqual([
      'split.shop',
      'Listener :8082',
      'GET /listOpen order-service.listOpen',
      'POST /place order-service.place',
      'Listener unix:/run/shop.sock',
      'GET /v1/bills/:id billing.get audit',
      'PUT /v1/bills/:id/credits billing.refund audit, audit',
      'Listener 127.0.0.1:3000',
      'SPA /admin ./dist/admin',
      'STATIC /assets ./public',
      'PROXY /people http://localhost:8081',
      'Services',
      'billing remote ${BILLING_URL:http://localhost:9000}',
      'db local',
      'order-service local',
      'user-service remote split.users',
    ]);
  });

  it('gives it these values', async () => {
    const plan = (await prepare(registry(), frozen, (catalog) => [catalog.server('split.shop')], env))[0]!;
    expect(plan.settings).toEqual({
      shutdownTimeout: 90_000,
      remoteTimeout: 500,
      bodyLimit: 2 ** 21,
      forwardHeaders: ['authorization'],
    });
    expect(plan.needed.get('db')!.config).toEqual({
      dsn: 'postgres://db',
      size: 50,
      password: 'none',
      note: '${literal} a:eu',
    });
    expect(plan.middlewares.get('audit')!.config).toEqual({});
    expect(plan.needed.get('user-service')!.remote!.publishers[0]!.url.href).toBe('http://localhost:8081/');
    expect(plan.needed.get('billing')!.remote).toMatchObject({
      timeout: 10_000,
      headers: [['x-api-key', 'key']],
      forwardHeaders: ['traceparent'],
    });
    expect(plan.listeners[2]!.gateway[0]).toMatchObject({
      stripPrefix: false,
      path: { pattern: /^\/people(.*)$/, replacement: '/api/v1/users$1' },
      host: { pattern: /^www\.(.*)$/, replacement: '$1' },
    });
  });
});

describe('the keys for guards, probes and proxies', () => {
  const guards = fileURLToPath(new URL('fixtures/format-1-guards.yaml', import.meta.url));
  const guarded = () =>
    registry()
      .addMiddlewareType('cors', () => [])
      .addMiddlewareType('throttle', () => [])
      .addMiddleware('staff-only', { type: 'bearer-auth' })
      .addServiceType('guarded-users', {
        ...echoing('list', 'get', 'delete', 'login'),
        dependsOn: ['db'],
        middlewares: ['bearer-auth'],
        hidden: ['delete'],
        custom: [{ name: 'login', middlewares: ['throttle'] }],
      });

  it('give these routes', async () => {
    expect(await report(guarded(), guards)).toEqual([
      'live.all',
      'Listener :8080',
      'GET /api/users/:id user-service.get cors, bearer-auth, audit',
      'POST /api/users/login user-service.login cors, bearer-auth, audit, throttle, staff-only',
      'STATIC /files ./public cors, bearer-auth',
      'DELETE /guests/:id open-service.delete cors',
      'POST /guests/login open-service.login cors',
      'PROXY /legacy http://localhost:7000 cors, bearer-auth',
      'GET /livez health.live',
      'GET /readyz health.ready',
      'Services',
      'billing remote http://localhost:9000',
      'db local',
      'open-service local',
      'user-service local',
    ]);
  });

  it('give these values, and pass strict', async () => {
    const [plan] = await prepare(guarded(), guards, ({ servers }) => servers, {}, { strict: true });
    expect(plan!.settings).toMatchObject({
      trustProxy: ['loopback', '10.0.0.0/8'],
      shutdownDelay: 5000,
      maxHops: 4,
    });
    expect(plan!.needed.get('billing')!.remote!.passErrors).toEqual([402, 404]);
  });
});

describe('the JSON Schema', () => {
  const shipped = JSON.parse(read('../../lib/deploy/deployment.schema.json'));

  const documents = ['format-1', 'format-1-guards']
    .flatMap((name) => [...parseAllDocuments(read(`fixtures/${name}.yaml`), { merge: true })])
    .map((each) => each.toJS());

  function* objectsIn(value: unknown) {
    if (typeof value !== 'object' || value === null) return;
    yield value;
    for (const child of Object.values(value)) yield* objectsIn(child);
  }
  const keys = new Set<string>([...objectsIn(shipped)].flatMap((each) => Object.keys(each.properties ?? {})));

  it('is current (npm run schema writes it)', () => {
    expect(shipped).toEqual(jsonSchema());
  });

  it('lets a validator accept the fixture and refuse a mistake', () => {
    const validate = new Ajv({ allowUnionTypes: true }).compile(shipped);
    expect(documents.map((document) => validate(document))).toEqual([true, true, true]);
    expect(validate({ 'service-definitions': { db: { tpye: 'postgres' } } })).toBe(false);
    expect(validate({ deployments: { d: { servers: { s: { routers: 'one' } } } } })).toBe(false);
  });

  it('has no key that the fixtures or the reference page leave out', () => {
    const used = new Set([...objectsIn(documents)].flatMap(Object.keys));
    const page = read('../../docs/deployment-file.md');
    expect(keys).toContain('host-replacement');
    expect([...keys].filter((key) => !used.has(key) || !page.includes(`\`${key}\``))).toEqual([]);
  });
});
