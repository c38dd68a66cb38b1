import { beforeAll, describe, expect, it } from 'vitest';
import { HEAD, type Project, projectWith } from './command.js';

const FILES = {
  'good.js': `${HEAD}
    const fail = () => { console.log('BUILT'); };
    export class Pool { constructor() { fail(); } }
    export class Unregistered { constructor() { fail(); } }
    export function OldStyle() { fail(); }
    export const Store = genericToken('Store');
    export const handler = injected([Pool], fail);
    export function main() { fail(); }
    export const di = new DependencyConfigurator({ autoRegister: true })
      .addSingleton(Pool)
      .addSingleton(OldStyle)
      .addSingleton(Store, { useFactory: fail });`,
  'bad.js': `${HEAD}
    const useFactory = () => ({});
    export const listUsers = injected(['Users'], (users) => users);
    export default new DependencyConfigurator()
      .addScoped('Tx', { useFactory })
      .addSingleton('Cache', { inject: ['Tx'], useFactory })
      .addSingleton('A', { inject: ['B'], useFactory })
      .addSingleton('B', { inject: ['A'], useFactory })
      .addSingleton('Mailer', { useImport: () => import('./gone.js') });`,
  'twice.js': `${HEAD}
    export const di = new DependencyConfigurator().addSingleton('A', { useValue: 1 }).addSingleton('A', { useValue: 2 });`,
  'several.js': `${HEAD}
    export const billing = new DependencyConfigurator().addSingleton('A', { useValue: 1 });
    export const users = new DependencyConfigurator();
    export const port = 80;
    export const create = async () => billing;
    export const broken = () => { throw new Error('PORT is not set'); };`,
  'usual.js': `export { users, billing as di } from './several.js';`,
  'hazards.js': `${HEAD}
    function* useGenerator() { yield 1; console.log('released'); }
    const add = (options, allow) => new DependencyConfigurator(options).addScoped('Lock', { useGenerator, allow });
    export const di = add();
    export const listening = add({ onWarning() {} });
    export const strict = add({ strict: true });
    export const meant = add({ strict: true }, ['SKIPPED_CLEANUP']);
    export const broken = add().addAlias('Mailer', 'Gap');`,
  'none.js': 'export const app = {};',
};

describe('scopewire check', () => {
  let project: Project;
  beforeAll(async () => void (project = await projectWith(FILES)));

  it('passes a sound graph, and neither builds nor calls anything that is exported', async () => {
    expect(await project.scopewire('check', 'good.js')).toEqual({
      code: 0,
      stdout: 'No problems in 3 providers.\n',
      stderr: '',
    });
  });

  it('prints every problem, those of exported functions too, and exits with 1', async () => {
    const { code, stdout } = await project.scopewire('check', 'bad.js');
    expect(code).toBe(1);
    for (const part of [
      'has 4 problems',
      'cycle',
      'Singleton Cache cannot',
      'listUsers -> Users',
      'gone.js',
    ]) {
      expect(stdout).toContain(part);
    }
  });

  it.each([
    ['di', [], 0, 'No problems in 1 provider.'],
    ['di', ['--strict'], 1, '--strict allows no warning and there is 1.'],
    ['listening', ['--strict'], 1, '--strict allows no warning'],
    ['strict', [], 1, 'has 1 problem'],
    ['broken', [], 1, 'Gap'],
  ])('prints the hazard of %s once, with %j', async (name, flags, code, verdict) => {
    const outcome = await project.scopewire('check', 'hazards.js', '-e', name, ...flags);
    expect(outcome).toEqual({ code, stdout: expect.stringContaining(verdict), stderr: '' });
    expect(outcome.stdout.match(/The generator of Lock/g)).toHaveLength(1);
  });

  it('passes a hazard that is allowed, under --strict', async () => {
    expect(await project.scopewire('check', 'hazards.js', '-e', 'meant', '--strict')).toMatchObject({
      code: 0,
      stdout: 'No problems in 1 provider.\n',
    });
  });

  it('counts a refused registration as a problem, and says where it is', async () => {
    expect(await project.scopewire('check', 'twice.js')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/twice\.js:3/),
    });
  });

  it.each([[['several.js', '--export', 'billing']], [['several.js', '-e', 'create']], [['usual.js']]])(
    'finds the configurator of %j',
    async (args) => {
      expect((await project.scopewire('check', ...args)).stdout).toBe('No problems in 1 provider.\n');
    },
  );

  it.each([
    [['none.js'], 'none.js exports no DependencyConfigurator. It exports: app.'],
    [['several.js'], 'several configurators: billing, users. Choose one with --export.'],
    [['several.js', '-e', 'orders'], 'has no export named orders. It exports: billing,'],
    [['several.js', '-e', 'port'], 'is neither a DependencyConfigurator nor'],
    [['several.js', '-e', 'broken'], 'PORT is not set'],
  ])('exits with 2 for %j', async (args, message) => {
    expect(await project.scopewire('check', ...args)).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});
