import { all, DependencyConfigurator, optional, token, withArgs } from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf } from '../../support/core.js';

class Smtp {}
const Mailer = token<Smtp>('Mailer');

test.each(['addSingleton', 'addScoped'] as const)(
  'an alias shares the instance of %s, through any number of aliases',
  (add) => {
    const scope = new DependencyConfigurator()
      .addAlias('mail', Mailer)
      .addAlias(Mailer, Smtp)
      [add](Smtp)
      .scope();
    expect(scope.resolveSync('mail')).toBe(scope.resolveSync(Smtp));
  },
);

test('an alias of a transient is new each time', () => {
  const di = new DependencyConfigurator().addAlias(Mailer, Smtp).addTransient(Smtp);
  expect(di.resolveSync(Mailer)).not.toBe(di.resolveSync(Mailer));
});

test('an alias follows its target when that is replaced', () => {
  const fake = new Smtp();
  const di = new DependencyConfigurator().addAlias(Mailer, Smtp).addSingleton(Smtp);
  di.resolveSync(Mailer);
  expect(di.addSingleton(Smtp, { useValue: fake, override: true }).resolveSync(Mailer)).toBe(fake);
});

test('an alias of nothing names both keys', async () => {
  const error = await errorOf(new DependencyConfigurator().addAlias(Mailer, Smtp).resolve(Mailer));
  expect(error).toMatchObject({ code: 'MISSING_PROVIDER', path: ['Mailer', 'Smtp'] });
});

test('aliases in a ring are a cycle, however they are asked for', async () => {
  const di = new DependencyConfigurator().addAlias(Mailer, Smtp).addAlias(Smtp, Mailer);
  for (const key of [Mailer, all(Mailer), optional(Mailer)])
    expect((await errorOf(di.resolve<unknown>(key))).code).toBe('CYCLE');
  expect((await errorOf(di.resolve(withArgs(Mailer, 1)))).code).toMatch(/CYCLE|INVALID_PROVIDER/);
});
