import {
  all,
  Dependency,
  DependencyConfigurator,
  generic,
  injected,
  type Key,
  lazy,
  optional,
  type Type,
  typeArg,
  value,
  withArgs,
} from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { thrownBy } from '../../support/core.js';

class User {}
class Pool {}
class Repository<T> {
  static inject = [typeArg(0), Pool] as const;
  constructor(
    readonly model: Type<T>,
    readonly pool: Pool,
  ) {}
}
const needs = (...inject: Key[]) => ({ inject, useFactory: vi.fn() });

function edgesOf(di: DependencyConfigurator) {
  const { nodes, edges } = di.graph();
  return edges
    .map(({ from, to, via }) => `${nodes[from]!.name} -${via ?? ''}> ${nodes[to]!.name}`)
    .toSorted();
}

describe('dependsOn', () => {
  const top = needs('alias');
  const di = new DependencyConfigurator().addSingleton(Pool).addScoped(Repository).addScoped('top', top);
  di.addAlias('alias', 'middle').addScoped('middle', needs(lazy(generic(Repository, User)), lazy('top')));

  test('is transitive, through aliases, lazy and generics, and builds nothing', () => {
    expect(
      [Pool, Repository, generic(Repository, User), 'middle'].map((key) => di.dependsOn('top', key)),
    ).toEqual([true, true, true, true]);
    expect(top.useFactory).not.toHaveBeenCalled();
  });

  test('is false the other way, for itself, and for a mere type argument', () => {
    expect([di.dependsOn(Pool, 'top'), di.dependsOn(Pool, Pool), di.dependsOn('top', User)]).toEqual([
      false,
      false,
      false,
    ]);
  });

  test('is an error for a dependent with no provider, so that a typo cannot pass an architecture test', () => {
    expect(thrownBy(() => di.dependsOn('tpo', Pool)).code).toBe('MISSING_PROVIDER');
  });

  test("knows what a built singleton's factory asked for with markers", () => {
    const marked = di.fork().addSingleton('marked', { useFactory: (pool = Dependency(Pool)) => [pool] });
    marked.resolveSync('marked');
    expect(marked.dependsOn('marked', Pool)).toBe(true);
    expect(edgesOf(marked)).toContain('marked -> Pool');
  });
});

describe('graph', () => {
  test('is plain data with no value in it, and builds nothing', () => {
    const top = needs(value('hunter2'), 'secret', withArgs('report', 'hunter2'));
    const di = new DependencyConfigurator()
      .addSingleton('secret', { useValue: 'hunter2' })
      .addTransient('report', needs())
      .addScoped('top', top);
    const text = JSON.stringify(di.graph());
    expect(JSON.parse(text)).toStrictEqual(di.graph());
    expect(text).not.toContain('hunter2');
    expect(top.useFactory).not.toHaveBeenCalled();
  });

  test('says of each node its lifetime, level and whether it is async', () => {
    const di = new DependencyConfigurator()
      .addSingleton(Pool, { useFactory: async () => new Pool() })
      .addScoped(User, { level: 'session' });
    expect(di.graph().nodes).toMatchObject([
      { id: 0, name: 'Pool', kind: 'factory', lifetime: 'singleton', async: true },
      { id: 1, name: 'User', kind: 'class', lifetime: 'scoped', level: 'session', async: false },
    ]);
  });

  test('has closed generics, and marks edges through lazy and all', () => {
    const di = new DependencyConfigurator().addSingleton(Pool).addScoped(Repository);
    di.addScoped('top', needs(lazy(generic(Repository, User)), all(Pool), optional('absent')));
    expect(edgesOf(di)).toEqual([
      'Repository -> Pool',
      'Repository<User> -> Pool',
      'top -all> Pool',
      'top -lazy> Repository<User>',
    ]);
  });

  test('has injected() handlers once resolved, and those with markers once called', async () => {
    const di = new DependencyConfigurator().addSingleton(Pool);
    di.resolveSync(injected([Pool], function listed() {}));
    await di.run(function marked(_ = Dependency(Pool)) {});
    expect(edgesOf(di)).toEqual(['listed -> Pool', 'marked -> Pool']);
  });

  test('tells apart injected() handlers that share their text', () => {
    const di = new DependencyConfigurator().addSingleton(Pool).addSingleton(User);
    for (const key of [Pool, User]) di.resolveSync(injected([key], function show() {}));
    expect(edgesOf(di)).toEqual(['show -> Pool', 'show -> User']);
  });

  test('shows problems on their nodes, rather than throwing', () => {
    const { nodes, problems } = new DependencyConfigurator()
      .addScoped('self', needs('self'))
      .addScoped('top', needs('gap'))
      .graph();
    expect(problems.map(({ code, nodes: ids }) => [code, ...ids.map((id) => nodes[id]!.name)])).toEqual([
      ['CYCLE', 'self'],
      ['MISSING_PROVIDER', 'gap'],
    ]);
  });
});
