import { z } from 'zod';
import { DependencyConfigurator, named, token } from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

const Port = token('Port', { schema: z.coerce.number().int() });

test('consumers get the parsed result of a value, a factory and a scope value', async () => {
  const Config = token('Config', {
    schema: z.object({ PORT: z.coerce.number(), HOST: z.string().default('db') }),
  });
  const environment: Record<string, string | undefined> = { PORT: '80' };
  const parsed = { PORT: 80, HOST: 'db' };
  expect(
    new DependencyConfigurator().addSingleton(Config, { useValue: environment }).resolveSync(Config),
  ).toEqual(parsed);
  expect(
    await new DependencyConfigurator()
      .addSingleton(Config, { useFactory: async () => environment })
      .resolve(Config),
  ).toEqual(parsed);
  const scope = new DependencyConfigurator().addScopeValue(Port).scope();
  await expect(async () => scope.provide(Port, 1.5).resolve(Port)).rejects.toThrow('schema');
});

test('a mismatch names the token and the field, and never the value', async () => {
  const Config = token('Config', { schema: z.object({ password: z.string().min(20) }) });
  const di = new DependencyConfigurator().addSingleton(Config, {
    useFactory: () => ({ password: 'hunter2' }),
  });
  const { message } = await errorOf(di.resolve(Config));
  expect(message).toMatch(/Config.*password/);
  expect(message).not.toContain('hunter2');
});

test('validate checks a registered value', async () => {
  const di = new DependencyConfigurator().addSingleton(Port, { useValue: 1.5 });
  expect((await errorOf(di.validate())).errors).toMatchObject([{ code: 'INVALID_PROVIDER', path: ['Port'] }]);
});

test('a schema may be async', async () => {
  const Even = token('Even', { schema: z.number().refine(async (n) => n % 2 === 0) });
  const of = (n: number) => new DependencyConfigurator().addSingleton(Even, { useValue: n }).resolve(Even);
  expect(await of(2)).toBe(2);
  expect((await errorOf(of(3))).code).toBe('INVALID_PROVIDER');
});

test('a named form of the token is checked too', async () => {
  const di = new DependencyConfigurator().addSingleton(named(Port, 'admin'), { useFactory: () => 1.5 });
  expect((await errorOf(di.resolve(named(Port, 'admin')))).code).toBe('INVALID_PROVIDER');
});

test('checkTypes refuses a value that is not an instance of its class', () => {
  class Clock {}
  class FixedClock extends Clock {}
  const register = (checkTypes: boolean, useValue: Clock) =>
    new DependencyConfigurator({ checkTypes }).addSingleton(Clock, { useValue }).resolveSync(Clock);
  expect(thrownBy(() => register(true, {})).code).toBe('INVALID_PROVIDER');
  expect(register(true, new FixedClock())).toBeInstanceOf(FixedClock);
  expect(register(false, {})).toEqual({});
});
