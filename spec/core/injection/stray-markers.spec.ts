import { Dependency, DependencyConfigurator, injected } from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf, thrownBy, turn } from '../../support/core.js';

class Mailer {}
const di = new DependencyConfigurator().addSingleton(Mailer);
const send = (mailer = Dependency(Mailer)) => mailer;
const FIX = /Dependency\(Mailer\)[^]*resolve\(fn\)/;

test('a direct call throws an error that gives the fix, unless the argument is passed', () => {
  expect(thrownBy(send).message).toMatch(FIX);
  expect(send(new Mailer())).toBeInstanceOf(Mailer);
});

test.each<[string, () => unknown]>([
  ['the body', () => Dependency(Mailer)],
  ['the body, after a marker', (_ = Dependency(Mailer)) => Dependency(Mailer)],
  ['the body, after an await', (_ = Dependency(Mailer)) => turn().then(() => Dependency(Mailer))],
  ['a direct call from the body', (_ = Dependency(Mailer)) => send()],
  ['a direct call from the body, beside a default that calls with no arguments', (_ = Date.now()) => send()],
])('a marker in %s is refused', async (_, fn) => {
  expect((await errorOf(di.run(fn))).message).toMatch(FIX);
});

test('a passed argument does not leave room for a marker in the body', async () => {
  expect((await errorOf(di.run((_ = Dependency(Mailer)) => send(), new Mailer()))).message).toMatch(FIX);
});

test("a marker in a constructor's body is refused, even when another marker asked for the class", async () => {
  class Users {
    readonly mailer: Mailer;
    constructor() {
      this.mailer = Dependency(Mailer);
    }
  }
  const fn = (users = Dependency(Users), _ = Dependency(Mailer)) => users;
  expect((await errorOf(di.fork().addScoped(Users).run(fn))).message).toContain('static inject');
});

test('a marker with no key points to the transform and to import cycles', async () => {
  expect((await errorOf(di.run((_ = Dependency()) => {}))).message).toMatch(/transform[^]*import cycle/);
});

test('an injected() function cannot be called directly', () => {
  expect(thrownBy(injected([Mailer], function welcome() {})).message).toMatch(/welcome[^]*resolve/);
});

test('a call that failed leaves no marker usable', async () => {
  await errorOf(di.run((_a = Dependency('missing'), _b = Dependency(Mailer)) => {}));
  expect(thrownBy(send).message).toMatch(FIX);
});
