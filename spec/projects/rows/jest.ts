import { COMMITTED, REQUIRED, SAVE, TRANSFORM, typed } from '../programs.js';
import { json, type Row, type Step } from '../row.js';

const check = `test('a scope', async () => {\n  await ${SAVE};\n  expect(log.join(', ')).toBe('${COMMITTED}');\n});`;
const tsconfig = json({
  compilerOptions: {
    target: 'es2022',
    module: 'commonjs',
    strict: true,
    skipLibCheck: true,
    esModuleInterop: true,
    // Rules that the transform's additions would break, if ts-jest checked them.
    noImplicitOverride: true,
    noUnusedLocals: true,
  },
});
const BABEL = {
  presets: [['@babel/preset-env', { targets: { node: 'current' } }], '@babel/preset-typescript'],
};

const files = {
  ...typed(),
  'tsconfig.json': tsconfig,
  // No test loads it. Its statements begin or end where the transform adds code.
  'src/untested.ts': `import { Dependency, type DependencyConfigurator, keyOf } from 'scopewire';
    import type { Log } from './ports';
    export function register(di: DependencyConfigurator) {
      const key = keyOf<Log>();
      const options = { useFactory: (log: Log) => log };
      if (di.addScoped(key, options)) return keyOf<Date>();
      return class { constructor(log: Log) { log.push(''); } };
    }
    export const arrow = (_log: Log = Dependency()) => keyOf<Log>();`,
  'plain.test.js': `${REQUIRED}\n${check}`,
  'early.test.js': `${REQUIRED.replace(/^(.*)\n([^]*)\n(.*)$/, '$2\n$1\n$3')}\n${check}`,
  'express.test.js': `${REQUIRED}
    const { handler, requestScope } = require('scopewire/express');
    test('a request', async () => {
      const app = require('express')().use(requestScope(di));
      const server = app.get('/', handler((req, res, tx = Dependency(Transaction)) => tx.save())).listen(0, '127.0.0.1');
      await require('node:events').once(server, 'listening');
      expect(await (await fetch('http://127.0.0.1:' + server.address().port)).json()).toBe('saved');
      await Promise.all([di.close(), server.close()]);
      expect(log.join(', ')).toBe('${COMMITTED}');
    });`,
  'database.test.js': `const { Dependency, DependencyConfigurator, token } = require('scopewire');
    const { transaction } = require('scopewire/database');
    const log = [];
    const [Db, Transaction] = [token('Db'), token('Transaction')];
    const begin = (use) => use({ save: () => log.push('save') }).then(() => log.push('commit')).finally(() => log.push('release'));
    const di = new DependencyConfigurator().addSingleton(Db, { useValue: { begin } });
    di.addScoped(Transaction, transaction(Db, (db, use) => db.begin(use)));
    ${check}`,
  'listed.test.ts': `import { Dependency, DependencyConfigurator } from 'scopewire';
    const log: string[] = [];
    class Transaction {
      async [Symbol.asyncDispose]() { log.push('release'); }
      save() { log.push('save'); }
    }
    const di = new DependencyConfigurator().addScoped(Transaction, { commit: () => log.push('commit') });
    ${check}`,
  'typed.test.ts': `import { fail, main } from './src/app';
    test('wiring', async () => expect(await main()).toBe('${COMMITTED}'));
    test('a stack', () => expect((fail() as Error).stack).toContain('app.ts:24:25'));`,
  'loaded.test.ts': `import './src/app';\nimport './src/user';\ntest('loads', () => {});`,
  // Fails unless two reports count the same statements, branches and functions, in the same places.
  'same-coverage.js': `
    const places = (folder) => Object.values(require('./' + folder + '/coverage-final.json')).map((file) => [
      file.path,
      ...[Object.values(file.statementMap), ...[file.fnMap, file.branchMap].map((map) => Object.values(map).map(({ loc }) => loc))]
        .map((locations) => locations.map(({ start }) => start.line).sort()),
    ]).sort();
    require('node:assert').deepStrictEqual(places('with'), places('without'));`,
};

const PASSED = [/Tests: +(\d+) passed, \1 total/];
const configured = (transformer: unknown, more = {}) => ({
  'jest.config.json': json({
    transform: { '\\.ts$': transformer },
    collectCoverageFrom: ['src/{app,transaction,untested}.ts'],
    ...more,
  }),
});
const wrapped = (transformer: unknown) => configured(['scopewire/jest', { transformer }]);
const jest = 'jest --runInBand --cacheDirectory=.cache';
const covered = `${jest} --coverage --coverageReporters=json --coverageReporters=text`;

/** A transformer by itself, and then behind scopewire/jest. */
const stepsWith = (transformer: unknown): Step[] => [
  {
    write: configured(transformer),
    run: `${covered} --coverageDirectory=without listed loaded`,
    prints: PASSED,
  },
  {
    write: wrapped(transformer),
    run: `${covered} --coverageDirectory=with typed`,
    // The one function that never runs.
    prints: [...PASSED, /app\.ts .*\| (27-)?28 *\n/, /transaction\.ts( *\| +100){4}/],
  },
  { run: 'node same-coverage.js' },
];

const row = (major: number, more: Step[]): Row => ({
  name: `Jest ${major}`,
  shows: [`Jest ${major}`, 'ts-jest', 'Babel', 'SWC'],
  packages: `jest@${major} @types/jest@${major} ts-jest@29 typescript@5 @swc/core @swc/jest express@5 ${TRANSFORM}
    @babel/core@7 @babel/preset-env@7 @babel/preset-typescript@7`,
  files,
  steps: [
    { run: `${jest} plain express database`, prints: PASSED },
    ...stepsWith('ts-jest'),
    ...stepsWith(['babel-jest', BABEL]),
    ...stepsWith(['@swc/jest', { jsc: { target: 'es2022' } }]),
    ...more,
  ],
});

const movedLog = {
  'src/log.ts': files['src/ports.ts'],
  'src/ports.ts': "export type { Log } from './log';",
  // Only this file is new to Jest. With a stale transaction.ts, the two would disagree on the key.
  'moved.test.ts': `import { DependencyConfigurator, keyOf } from 'scopewire';
    import type { Log } from './src/log';
    import { Transaction } from './src/transaction';
    const di = new DependencyConfigurator().addSingleton(keyOf<Log>(), { useValue: [] }).addScoped(Transaction);
    test('the key', () => di.validate());`,
};

export const jestRows: Row[] = [
  row(29, [
    // Before Node 24 this sandbox has no Symbol.asyncDispose, and here a class is declared before scopewire loads.
    { run: `${jest} early --setupFiles=scopewire`, prints: PASSED },
    { write: wrapped('ts-jset'), run: `${jest} typed`, fails: ['cannot find the transformer ts-jset'] },
    {
      write: configured(['scopewire/jest', { transformer: 'ts-jest', isolatedModules: true }]),
      run: `${jest} typed`,
      fails: ['scopewire/jest has no option isolatedModules'],
    },
    {
      write: {
        ...wrapped('ts-jest'),
        'mistyped.test.ts':
          'export class A { constructor(readonly a: Date) {} }\nexport const n: number = new A(new Date());',
      },
      run: `${jest} mistyped`,
      fails: [/mistyped\.test\.ts\S*:\S*2\S*:\S*14\b.*TS2322/],
    },
  ]),
  row(30, [
    { run: `${jest} --coverage --coverageProvider=v8 typed`, prints: [...PASSED, /app\.ts .*\| 28-29 *\n/] },
    { write: movedLog, run: `${jest} --coverage moved`, prints: PASSED },
    {
      write: configured(['scopewire/jest', { transformer: ['babel-jest', BABEL] }], {
        extensionsToTreatAsEsm: ['.ts'],
      }),
      run: 'node --experimental-vm-modules node_modules/jest/bin/jest.js --cacheDirectory=.cache typed',
      prints: PASSED,
    },
  ]),
];
