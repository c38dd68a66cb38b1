import { describe, expect, it } from 'vitest';
import { createProject, PRELUDE, wire } from './support/project.js';

describe('private and protected methods', () => {
  it('are listed by the class that declares them', () => {
    const { Users, Open } = wire(`
      export class Users {
        constructor(private readonly find: (id: string) => void, private readonly url: URL) {}
        private static make() {}
        private count = 0;
        private edit = async () => {};
        private get size() { return 1; }
        list() {}
        public get() {}
        protected add(): void;
        protected add(name?: string) {}
        private async 'delete'() {}
      }
      export class Open { list() {} }`);

    expect(Users['scopewire.members']()).toEqual({
      scopewire: 1,
      nonPublic: ['find', 'edit', 'add', 'delete'],
    });
    expect(Open['scopewire.members']).toBeUndefined();
  });
});

describe('a default that is a call', () => {
  const helpers = `
    import { Dependency } from 'scopewire';
    const MAX = Number(process.env.MAX ?? 100);
    export function pageSize(size: number): number { const most = MAX; return Math.min(size, most); }
    export const limits = { clamp: (size: number) => ({ size: pageSize(size) }).size };
    export class Limits { static of(size: number) { return size > 0 ? size : Limits.of(1); } }
    export const inject = (key) => Dependency(key);
    export const indirect = (key) => inject(key);
    export const mapped = (key) => Array.from([key], inject)[0];
    export const shorthand = (key) => Array.from([key], Object.values({ inject })[0])[0];
    export const apply = (fn, key) => fn(key);
    export let replaceable = (size: number) => size;
    export declare function ambient(size: number): number;`;
  const isPlain = (call: string) => {
    const main = `${PRELUDE} import * as h from './helpers'; import { randomInt } from 'node:crypto';
      import { other } from 'a-package'; const Inject = Dependency;
      export const users = { list({ limit = ${call} }) {} };`;
    return createProject({ 'main.ts': main, 'helpers.ts': helpers }).transformed('main.ts').includes('][0]');
  };

  it.each(['h.pageSize(20)', 'h.limits.clamp(20)', 'h.Limits.of(2)', 'Math.min(1, 2)', 'randomInt(9)'])(
    'is told from a marker where it cannot reach one: %s',
    (call) => expect(isPlain(call)).toBe(true),
  );

  it.each([
    'Dependency(URL)',
    'Inject(URL)',
    'h.inject(URL)',
    'h.indirect(URL)',
    'h.mapped(URL)',
    'h.shorthand(URL)',
    'h.apply(h.inject, URL)',
    'h.replaceable(1)',
    'h.ambient(1)',
    'h.pageSize(Dependency(URL))',
    'other(1)',
    'this.size(1)',
    'someGlobal(1)',
  ])('is left as it is where it may: %s', (call) => expect(isPlain(call)).toBe(false));

  it('keeps its value, beside a marker', async () => {
    const { di, list } = wire(`
      di.addSingleton('user', { useFactory: async () => 'ada' });
      export const list = async ({ limit = Math.min(20, 100) as number, user = Dependency('user') } = Object({})) => [limit, user];`);

    expect([await di.run(list), await di.run(list, { limit: 5 })]).toEqual([
      [20, 'ada'],
      [5, 'ada'],
    ]);
  });
});
