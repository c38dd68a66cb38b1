import { expect, test } from 'vitest';
import { installPacked } from '../support/packed.js';

const app = `
import { DependencyConfigurator } from 'scopewire';

const di = new DependencyConfigurator();
const replace = <C extends new () => object>(original: C, _context?: unknown) =>
  class extends (original as new () => object) {} as C;

@di.register('singleton')
class Pool {}

@di.register('scoped', { inject: [Pool] })
class Users {
  constructor(readonly pool: Pool) {}
}

@di.register('transient')
class Report {
  static inject = [Users] as const;
  constructor(readonly users: Users) {}
}

@di.register('singleton')
@replace
class Replaced {}

const scope = di.scope();
console.log(JSON.stringify({
  lifetimes: di.providers().map(({ lifetime }) => lifetime),
  wired: scope.resolveSync(Report).users.pool === di.resolveSync(Pool),
  replaced: di.resolveSync(Replaced) instanceof Replaced,
}));
`;

test.each([
  ['standard', false],
  ['legacy', true],
])('@di.register type-checks and works as a %s decorator', async (_, experimentalDecorators) => {
  const compilerOptions = {
    experimentalDecorators,
    target: 'es2022',
    module: 'nodenext',
    strict: true,
    types: ['node'],
    outDir: 'out',
  };
  const project = await installPacked({
    files: { 'app.ts': app, 'tsconfig.json': JSON.stringify({ compilerOptions }) },
    link: ['@types/node'],
  });
  const expected = {
    lifetimes: ['singleton', 'scoped', 'transient', 'singleton'],
    wired: true,
    replaced: true,
  };
  const outcome = { code: 0, stdout: `${JSON.stringify(expected)}\n` };

  expect(await project.run('tsx', ['app.ts'])).toMatchObject(outcome);
  expect(await project.run('tsc')).toMatchObject({ code: 0, stdout: '' });
  expect(await project.run('node', ['out/app.js'])).toMatchObject(outcome);
});
