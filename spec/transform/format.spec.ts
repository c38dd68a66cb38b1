import { readFileSync } from 'node:fs';
import { Dependency, DependencyConfigurator, keyOf } from 'scopewire';
import { describe, expect, it } from 'vitest';
import { installProject, printed } from './support/installed.js';

/** Output of `scopewire build`, as users have it in their builds. Never write these files again: add a folder. */
const frozen = (name: string) => readFileSync(new URL(`format-1/${name}.frozen`, import.meta.url), 'utf8');

describe('the emitted format', () => {
  it("runs format 1, with none of the transform's packages", async () => {
    const main = `
      import { Broken, di, handle, Service, User, Users } from './app.js';
      const { orders, later, model, scope, ...rest } = await di.resolve(Service);
      const users = await di.resolve(Users);
      console.log(JSON.stringify({
        ...rest,
        orders: orders.model.name,
        later: await later.get(),
        identities: [model === User, scope === di.root, users.model === User, users.sample instanceof User],
        connection: await di.resolve('connection'),
        handled: await di.run(handle, 'Ada'),
        broken: await di.resolve(Broken).catch(({ message }) => message),
      }));`;
    const built = Object.fromEntries(
      ['app.js', 'connect.js', 'order.js'].map((name) => [name, frozen(name)]),
    );
    const { node } = await installProject({ ...built, 'main.js': main }, []);

    expect(printed(await node(['main.js']))).toEqual({
      clocks: ['clock', 'backup'],
      backup: 'backup',
      locale: 'en',
      region: 'eu',
      retries: 3,
      orders: 'Order',
      later: 'clock',
      identities: [true, true, true, true],
      connection: 'app:main in eu',
      handled: ['Ada', 'clock'],
      broken: expect.stringContaining('src/app.ts:30: parameter url of Broken has the type string'),
    });
  });

  it('reads in format 1 which forms of a generic a class or a factory provides', async () => {
    const main = "import { models } from './stores.js'; console.log(JSON.stringify(models));";
    const { node } = await installProject({ 'stores.js': frozen('stores.js'), 'main.js': main }, []);

    expect(printed(await node(['main.js']))).toEqual(['User', 'User']);
  });

  it('refuses a newer format, and says to upgrade', async () => {
    const refusal = /format 2, and this release reads up to 1[^]*Upgrade scopewire/;
    const written = { scopewire: 2, type: ['unheard of'] } as never;
    class Future {
      static 'scopewire.types'() {
        return { scopewire: 2, parameters: [] };
      }
    }
    const di = new DependencyConfigurator().addSingleton(Future);

    expect(() => keyOf(written)).toThrow(refusal);
    await expect(di.resolve(Future)).rejects.toThrow(refusal);
    await expect(di.run(async (given = Dependency(written)) => given)).rejects.toThrow(refusal);
  });
});
