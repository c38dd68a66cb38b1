// The shop, broken in ten ways that a team would break it. `scopewire check` has to lead to the fix of each.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { installShop, type Shop } from './shop-project.js';

vi.setConfig({ testTimeout: 180_000 });

const FOLDER = 'docs/examples/shop';
let shop: Shop;
beforeAll(async () => void (shop = await installShop()));

const scopewire = (command: string, ...options: string[]) =>
  shop.run(process.execPath, [
    'node_modules/scopewire/dist/cli/main.js',
    command,
    `${FOLDER}/wiring.ts`,
    ...options,
  ]);

it('passes as it is, with nothing unchecked and nothing unused', async () => {
  expect(await scopewire('check', '--strict', '--unused')).toEqual({
    code: 0,
    stdout: expect.stringMatching(
      /^Every provider is reached.\n\nNo problems in \d+ providers, 4 routes and 1 job.\n$/,
    ),
    stderr: '',
  });
});

it('is drawn from its routes and its job', async () => {
  const { stdout } = await scopewire('graph');
  expect(stdout.match(/^\S+ \((?:route|job)/gm)).toEqual([
    'listProducts (route',
    'CustomerController.signUp (route',
    'OrderController.place (route',
    'OrderController.show (route',
    'confirmOrder (job',
  ]);
});

interface Mistake {
  readonly what: string;
  readonly file: string;
  /** Pairs of what the file has, and what takes its place. */
  readonly edits: readonly (readonly [string, string])[];
  /** What the message has to say: the fault, the place, and the fix. */
  readonly says: readonly (string | RegExp)[];
}

const MISTAKES: Mistake[] = [
  {
    what: 'a registration is removed that only a marker asks for',
    file: 'container.ts',
    edits: [['.addSingleton(OrderQueue)', '']],
    says: ['No provider is registered for OrderQueue', 'relayOutbox -> OrderQueue', 'Register it with'],
  },
  {
    what: "a route's controller is not registered",
    file: 'container.ts',
    edits: [['.addScoped(CustomerController)', '']],
    says: [/CustomerController.signUp \(route, \S+server.ts:\d+\) -> CustomerController/, 'Register it with'],
  },
  {
    what: 'a service that holds the transaction becomes a singleton',
    file: 'container.ts',
    edits: [['addScoped(CatalogService)', 'addSingleton(CatalogService)']],
    says: [
      'Singleton CatalogService cannot depend on scoped Repository<Product>',
      'Register CatalogService with addScoped',
    ],
  },
  {
    what: 'a token is renamed where it is registered, but not where it is used',
    file: 'container.ts',
    edits: [
      ['keyOf<Mailer>()', "token('Emailer')"],
      ['keyOf }', 'keyOf, token }'],
    ],
    says: [/OrderService \(scoped, in shop\) -> Mailer/, 'Did you mean Emailer?'],
  },
  {
    what: 'two services come to need each other',
    file: 'domain/customer-service.ts',
    edits: [
      ['Repository<Customer>)', 'Repository<Customer>, readonly orders: OrderService)'],
      ['const hash', "import type { OrderService } from './order-service.js';\nconst hash"],
    ],
    says: [/CustomerService .* -> OrderService .* -> CustomerService/, 'lazy(key)'],
  },
  {
    what: 'a method asks for a new service that nobody registers',
    file: 'domain/catalog-service.ts',
    edits: [
      ['quantity: number)', 'quantity: number, alerts: StockAlerts = Dependency())'],
      ['export class', "import { Dependency } from 'scopewire';\nclass StockAlerts {}\nexport class"],
    ],
    says: ['CatalogService.takeFromStock (method) -> StockAlerts', 'addTransient(StockAlerts)'],
  },
  {
    what: 'a job asks for the customer, whom only a request has',
    file: 'jobs/worker.ts',
    edits: [
      ['= Dependency()', '= Dependency(), customer: CurrentCustomer = Dependency()'],
      [
        'async function',
        "import type { CurrentCustomer } from '../http/current-customer.js';\nasync function",
      ],
    ],
    says: [
      /confirmOrder \(job, \S+worker.ts:\d+\) -> CurrentCustomer .* -> ExpressRequest/,
      'the `setup` option',
    ],
  },
  {
    what: 'a provider is given a level that no request has',
    file: 'container.ts',
    edits: [['addScoped(CustomerController)', "addScoped(CustomerController, { level: 'session' })"]],
    says: [
      'level session, but CustomerController.signUp has only a scope of level request',
      'Change the level of',
    ],
  },
  {
    what: 'a constructor gains a setting, which has no key',
    file: 'domain/mailer.ts',
    edits: [['implements Mailer {', 'implements Mailer {\n  constructor(readonly from: string) {}']],
    says: [/mailer.ts:\d+: parameter from of ConsoleMailer has the type string/, 'Dependency(SomeToken)'],
  },
  {
    what: 'a route is wrapped for tracing, which hides its marker',
    file: 'http/server.ts',
    edits: [['handler(listProducts)', 'handler((...args) => listProducts(...args))']],
    says: [/at \S+server.ts:\d+ takes \(\.\.\.args\)/, 'Wrap the other way round'],
  },
];

it.each(MISTAKES)('fails when $what', async ({ file, edits, says }) => {
  const path = join(FOLDER, file);
  const original = await readFile(join(shop.dir, path), 'utf8');
  onTestFinished(() => shop.write({ [path]: original }));
  for (const [before] of edits) expect(original).toContain(before);
  await shop.write({
    [path]: edits.reduce((text, [before, after]) => text.replace(before, after), original),
  });

  const { code, stdout } = await scopewire('check');
  expect([code, stdout]).toEqual([1, expect.stringContaining('has 1 problem.')]);
  for (const part of says) expect(stdout).toMatch(part);
});
