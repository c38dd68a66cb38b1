// `check` and `graph` on whole applications: markers, routes and jobs, however the code was compiled.
import { buildSync } from 'esbuild';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { type Project, projectWith } from './command.js';

const HEAD = `import express from 'express';
  import { Dependency, DependencyConfigurator, injected, optional } from 'scopewire';
  import { jobProcessor } from 'scopewire/bullmq';
  import { ExpressRequest, handler, requestScope } from 'scopewire/express';
  const ran = () => console.log('RAN');`;

/** Four places ask for a Mailer, which is registered only with MAILER set. */
const application = (marker: string, any = '') => `${HEAD}
  class Mailer { constructor() { ran(); } }
  class Outbox {}
  class Signups { async create(name${any}, mailer${marker}) { ran(); } }
  export const di = new DependencyConfigurator().addScoped(Signups);
  di.addScoped(Outbox, { useFactory: (mailer${marker}) => ran() });
  if (process.env.MAILER) di.addScoped(Mailer);
  const app = express().use(requestScope(di));
  app.get('/', handler(async (req${any}, res${any}, mailer${marker}) => ran()));
  jobProcessor(di, async function remind(job${any}, mailer${marker}) { ran(); });`;

const FILES = {
  'plain.js': application(' = Dependency(Mailer)'),
  'typed.ts': application(': Mailer = Dependency()', ': any'),
  'aliased.ts': application(': Mailer = inject()', ': any').replace(
    '{ Dependency,',
    '{ Dependency as inject,',
  ),
  'routes.js': `${HEAD}
    export const router = express.Router().get('/', handler(async function home(req, res, request = Dependency(ExpressRequest), pages = Dependency('Pages')) {}));`,
  'unmounted.js': `${HEAD}
    import './routes.js';
    export const di = new DependencyConfigurator();`,
  'main.js': `${HEAD}
    import { router } from './routes.js';
    const di = new DependencyConfigurator({ onWarning: ({ path }) => console.log(path.join()) });
    di.include(new DependencyConfigurator());
    if (process.argv[2] === 'two') new DependencyConfigurator();
    const app = express().use(requestScope(di), router);
    await di.start();`,
  'two.js': `${HEAD}
    export const shop = new DependencyConfigurator().addSingleton('Cart', { useValue: [] });
    export const admin = new DependencyConfigurator();
    express().use(requestScope(shop)).get('/', handler((req, cart = Dependency('Cart')) => cart));
    express().use(requestScope(admin)).get('/', handler((req, audit = Dependency('Audit')) => audit));
    jobProcessor(admin, (job, ledger = Dependency('Ledger')) => ledger);`,
  'unsure.js': `${HEAD}
    const inject = Dependency;
    class Reports { async load(db = Dependency('Db')) {} count(pages = Dependency(Pages)) { ran(); } }
    const { load } = Reports.prototype;
    Reports.prototype.load = function (...args) { ran(); return load.apply(this, args); };
    class Pages { show = async (req, db = Dependency('Db')) => {}; }
    export const di = new DependencyConfigurator().addScoped(Reports).addScoped(Pages);
    handler(async function aliased(req, db = inject('Db')) { ran(); });
    handler(async function computed(req, db = Dependency(req.query.db)) { ran(); });
    handler(Pages, 'show');`,
  'plugins.js': `import Fastify from 'fastify';
    import { Dependency, DependencyConfigurator } from 'scopewire';
    import { handler, requestScope } from 'scopewire/fastify';
    export const di = new DependencyConfigurator();
    const app = Fastify().register(requestScope(di));
    app.register(async (child) => child.get('/', handler(function home(request, pages = Dependency('Pages')) {})));
    if (process.env.READY) await app.ready();`,
  'hazards.js': `${HEAD}
    class Audit { async note(tx = Dependency('Tx')) {} async who(request = Dependency(ExpressRequest)) {} }
    class Pages { async show(req, tx = Dependency('Tx')) {} }
    export const di = new DependencyConfigurator(JSON.parse(process.env.OPTIONS ?? '{}'))
      .addScoped('Tx', { useFactory: ran, commit: ran }).addSingleton(Audit).addSingleton(Pages);
    express().use(requestScope(di)).get('/', handler((...args) => ran()), handler(Pages, 'show'));`,
  'unused.js': `${HEAD}
    class Orders { async place(mailer = Dependency('Mailer')) {} }
    const useFactory = () => ({});
    export const di = new DependencyConfigurator()
      .addScoped(Orders, { inject: [optional('Metrics'), optional('Clock')] })
      .addScoped('Mailer', { useFactory }).addScoped('Clock', { useFactory }).addScoped('Sweeper', { useFactory })
      .addSingleton('Fax', { inject: ['Modem'], useFactory }).addSingleton('Modem', { useFactory });
    export async function sweep(sweeper = Dependency('Sweeper')) {}
    express().use(requestScope(di)).get('/', handler(function list(req, orders = Dependency(Orders)) {}));`,
  'services.js': `${HEAD}
    import { ServiceRegistry } from 'scopewire/deploy';
    class Users { async list(input, tx = Dependency('Tx'), mailer = Dependency('Mailer')) { ran(); } }
    class Orders { async place(input, ledger = Dependency('Ledger')) { ran(); } }
    const di = new DependencyConfigurator().addScoped(Orders).addScoped('Tx', { useFactory: ran, commit: ran });
    if (process.env.MAILER) di.addScoped('Mailer', { useFactory: ran }).addScoped('Ledger', { useFactory: ran });
    export const registry = new ServiceRegistry(di)
      .addServiceType('users', { class: Users, create: () => new Users(), expose: ['list'] })
      .addServiceType('orders', Orders);`,
  'deploy.yaml': `
service-definitions: { users: { type: users }, orders: { type: orders } }
deployments:
  d:
    servers:
      a: { addr: ':0', published-services: [users] }
      b: { addr: ':0', published-services: [users] }`,
};

let project: Project;
beforeAll(async () => {
  const link = [
    'bullmq',
    'express',
    'fastify',
    'magic-string',
    'oxc-parser',
    'oxc-resolver',
    'tsx',
    'yaml',
    'zod',
  ];
  project = await projectWith(FILES, link);
  const compile = (outfile: string, options: object) =>
    buildSync({
      entryPoints: [join(project.dir, 'plain.js')],
      outfile: join(project.dir, outfile),
      ...options,
    });
  compile('common.cjs', { format: 'cjs', platform: 'node' });
  compile('old.js', { target: 'es2016' });
  compile('minified.js', { minify: true });
});

const run = (line: string, env = {}) =>
  project.run(process.execPath, ['node_modules/scopewire/dist/cli/main.js', ...line.split(' ')], { env });

describe.each(['plain.js', 'typed.ts', 'aliased.ts', 'common.cjs', 'old.js'])('the markers of %s', (file) => {
  it('fail the check at each place that lacks a provider', async () => {
    const { code, stdout } = await run(`check ${file}`);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/^The dependency graph has 4 problems/)]);
    expect(stdout).toContain('Signups.create (method) -> Mailer');
    expect(stdout).toContain('Outbox (scoped) -> Mailer');
    expect(stdout).toMatch(new RegExp(` ${file}:\\d+ \\(route\\) -> Mailer`));
    expect(stdout).toMatch(new RegExp(` remind \\(job, ${file}:\\d+\\) -> Mailer`));
    expect(stdout).not.toContain('RAN');
  });

  it('pass once it is registered, and nothing runs', async () => {
    expect(await run(`check ${file} --strict`, { MAILER: '1' })).toEqual({
      code: 0,
      stdout: 'No problems in 6 providers, 1 route and 1 job.\n',
      stderr: '',
    });
  });
});

describe('scopewire check', () => {
  it('fails markers that need the transform when it is off', async () => {
    const { code, stdout } = await run('check typed.ts --no-transform', { MAILER: '1' });
    expect([code, stdout.match(/is given no key/g)?.length]).toEqual([1, 4]);
  });

  it('lists minified markers as not checked, and runs none', async () => {
    const { code, stdout } = await run('check minified.js');
    expect([code, stdout.match(/may be a marker/g)?.length, stdout.includes('RAN')]).toEqual([0, 4, false]);
  });

  it('says what it could not check, and how to make that checkable', async () => {
    const { code, stdout } = await run('check unsure.js');
    expect(code).toBe(0);
    expect(stdout.split('\n')).toEqual([
      'Not checked:',
      expect.stringMatching(
        /aliased \(route, unsure.js:12\), parameter db: .*write Dependency\(key\) under that name/,
      ),
      expect.stringMatching(/computed \(route, unsure.js:13\), parameter db: its key is computed/),
      expect.stringMatching(/Pages.show \(route, unsure.js:14\): .*declare it as a method/),
      expect.stringMatching(/Reports.load \(method\): a decorator/),
      expect.stringMatching(/Reports.count \(method\): only an async method/),
      '',
      'No problems in 4 providers and 3 routes.',
      '',
    ]);
  });

  it('checks routes that are not mounted yet, which will have their request', async () => {
    const { code, stdout } = await run('check unmounted.js');
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/has 1 problem.*home \(route, routes.js:6\) -> Pages/s),
    ]);
  });

  it("says that Fastify's plugins have yet to make their routes", async () => {
    expect((await run('check plugins.js')).stdout).toMatch(/^Not checked:\n.*await app.ready\(\)/);
    expect((await run('check plugins.js', { READY: '1' })).stdout).toMatch(
      /^The dependency graph has 1 problem.*home \(route, plugins.js:6\) -> Pages/s,
    );
  });

  it("leaves out another container's routes and jobs", async () => {
    expect((await run('check two.js -e shop')).stdout).toBe('No problems in 3 providers and 1 route.\n');
    expect((await run('check two.js -e admin')).stdout).toMatch(/has 2 problems.*Audit.*Ledger/s);
  });

  it('shows the hazards that a first call would, but not for a method that is a route', async () => {
    const { code, stdout } = await run('check hazards.js');
    expect([code, stdout.match(/^Warning .*/gm)]).toEqual([
      0,
      [
        expect.stringMatching(/HIDDEN_PARAMETERS: .* at hazards.js:10 /),
        expect.stringContaining('SEPARATE_COMMIT: Audit.note'),
        expect.stringMatching(/MISSING_PROVIDER: Audit.who .*ExpressRequest/),
      ],
    ]);
    expect((await run('check hazards.js --strict')).code).toBe(1);
    expect((await run('check hazards.js', { OPTIONS: '{"strict":true}' })).stdout).toContain(
      'has 3 problems',
    );
    expect(
      (await run('check hazards.js', { OPTIONS: '{"ambient":true}' })).stdout.match(/^Warning/gm),
    ).toHaveLength(1);
  });

  it('lists with --unused what nothing reaches, and what nothing fills', async () => {
    const { code, stdout } = await run('check unused.js --unused');
    expect([code, ...stdout.split('\n')]).toEqual([
      0,
      expect.stringContaining('Reached by no route'),
      '  Fax (singleton)',
      '  Modem (singleton)',
      '',
      'Optional, and never filled:',
      '  Orders (scoped) -> optional(Metrics)',
      '',
      'No problems in 8 providers and 1 route.',
      '',
    ]);
  });

  it("sees the methods of a deployment's services, once for all of its servers", async () => {
    const { code, stdout, stderr } = await run('check deploy.yaml --app services.js');
    expect([code, stdout, stderr.match(/^ {2}.* -> .*/gm)]).toEqual([
      1,
      '',
      ['  users.list (route) -> Mailer', '  Orders (scoped) -> Orders.place (method) -> Ledger'],
    ]);
    expect(await run('check deploy.yaml --app services.js --strict', { MAILER: '1' })).toEqual({
      code: 0,
      stdout: 'No problems in d.a, d.b.\n',
      stderr: '',
    });
  });
});

it('scopewire graph starts from the routes and jobs, and marks what they lack', async () => {
  const { stdout } = await run('graph plain.js');
  expect(stdout.split('\n').slice(0, 4)).toEqual([
    'plain.js:13 (route)',
    '└─ Mailer (missing) [problem]',
    'remind (job, plain.js:14)',
    '└─ Mailer (missing) [problem]',
  ]);
  expect(stdout.match(/^Problem/gm)).toHaveLength(4);
});

it("start takes the routes of other files for its own only as the process's one application", async () => {
  expect((await project.run(process.execPath, ['main.js'])).stdout).toBe('home,Pages\n');
  expect(await project.run(process.execPath, ['main.js', 'two'])).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
});
