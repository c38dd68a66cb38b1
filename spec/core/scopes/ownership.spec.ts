import { Dependency, DependencyConfigurator, Scope, value } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { errorOf, isPending, turn } from '../../support/core.js';

class Socket {
  disposed = 0;
  dispose() {
    this.disposed++;
  }
}
const passOn = { inject: [Socket] as const, useFactory: (socket: Socket) => socket };
const socketOf = (socket = Dependency<Socket>('same')) => socket;

test.each(['addScoped', 'addTransient'] as const)(
  'with %s, an object that an alias and a factory give too is cleaned up once',
  async (add) => {
    const di = new DependencyConfigurator()[add](Socket).addScoped('made', passOn).addAlias('same', 'made');
    expect((await di.run(socketOf)).disposed).toBe(1);
  },
);

test('a scope leaves alone a singleton that one of its factories returned', async () => {
  const di = new DependencyConfigurator().addSingleton(Socket).addScoped('same', passOn);
  const socket = await di.run(socketOf);
  expect(socket.disposed).toBe(0);
  await di.close();
  expect(socket.disposed).toBe(1);
});

test("a child leaves alone its parent's instance, and an opt-out holds wherever the object goes", async () => {
  const parent = new DependencyConfigurator()
    .addScoped(Socket, { level: 'request', dispose: false })
    .addScoped('same', passOn)
    .scope();
  const socket = await parent.run(socketOf);
  await parent.close();
  expect(socket.disposed).toBe(0);
});

test('a registered value is not disposed, even when a factory passes it on', async () => {
  const di = new DependencyConfigurator().addInstance(new Socket()).addScoped('same', passOn);
  const socket = await di.run(socketOf);
  await di.close();
  expect(socket.disposed).toBe(0);
});

test('a fixed argument is not disposed when a factory passes it on', async () => {
  const di = new DependencyConfigurator().addScoped('same', { ...passOn, inject: [value(new Socket())] });
  expect((await di.run(socketOf)).disposed).toBe(0);
});

test('a registered value with dispose is cleaned up once, resolved or not', async () => {
  const [used, unused] = [new Socket(), new Socket()];
  const dispose = (socket: Socket) => socket.dispose();
  const di = new DependencyConfigurator()
    .addInstance(used, { dispose })
    .addSingleton('unused', { useValue: unused, dispose });
  await di.addScoped('same', passOn).run(socketOf);
  await di.close();
  expect([used.disposed, unused.disposed]).toEqual([1, 1]);
});

test("a member taken with useMethod stays its owner's", async () => {
  const di = new DependencyConfigurator().addSingleton('config', { useValue: { socket: new Socket() } });
  expect((await di.addScoped('same', { useMethod: ['config', 'socket'] }).run(socketOf)).disposed).toBe(0);
});

test('a factory that returns its Scope does not make the scope wait for itself', async () => {
  const di = new DependencyConfigurator().addScoped('own', { inject: [Scope], useFactory: (scope) => scope });
  const scope = di.addScoped('slow', { useFactory: () => 1, dispose: async () => {} }).scope();
  scope.resolveSync('own');
  scope.resolveSync('slow');
  expect(await isPending(scope.close())).toBe(false);
});

test('a factory that returns the configurator does not close it', async () => {
  const di = new DependencyConfigurator();
  const running = di
    .addScoped('container', { useFactory: () => di })
    .run((_ = Dependency('container')) => {});
  expect(await isPending(running)).toBe(false);
  expect(di.root.closed).toBe(false);
});

describe('a transient', () => {
  test('belongs to the scope that it was built for', async () => {
    const sockets = await new DependencyConfigurator()
      .addTransient(Socket)
      .run((a = Dependency(Socket), b = Dependency(Socket)) => [a, b]);
    expect(sockets.map(({ disposed }) => disposed)).toEqual([1, 1]);
  });

  test('belongs to the singleton that it was built for, whichever scope asked', async () => {
    const di = new DependencyConfigurator()
      .addTransient(Socket)
      .addSingleton('holder', { inject: [Socket], useFactory: (socket) => [socket] });
    const [socket] = await di.run((holder = Dependency<Socket[]>('holder')) => holder);
    expect(socket!.disposed).toBe(0);
    await di.close();
    expect(socket!.disposed).toBe(1);
  });

  test("asked of the root is the caller's", async () => {
    const di = new DependencyConfigurator().addTransient(Socket);
    const socket = di.resolveSync(Socket);
    await di.close();
    expect(socket.disposed).toBe(0);
  });

  test.each([
    { dispose() {} },
    {
      *useGenerator() {
        yield new Socket();
      },
    },
  ])('with a registered cleanup is refused by the root (%#)', async (options) => {
    const di = new DependencyConfigurator()
      .addTransient(Socket, options)
      .addTransient('same', passOn)
      .addSingleton('kept', passOn);
    expect(await di.resolve('kept')).toBeInstanceOf(Socket);
    for (const key of [Socket, 'same']) expect((await errorOf(di.resolve(key))).code).toBe('SCOPE_REQUIRED');
  });

  test('built for a consumer that then failed is cleaned up', async () => {
    let socket: Socket | undefined;
    const di = new DependencyConfigurator().addTransient(Socket);
    di.addScoped('same', { inject: [Socket], useFactory: (given) => ((socket = given), JSON.parse('{')) });
    await errorOf(di.run(socketOf));
    expect(socket?.disposed).toBe(1);
  });

  test('built for a singleton that keeps failing does not pile up until the container closes', async () => {
    const sockets: Socket[] = [];
    const di = new DependencyConfigurator().addTransient(Socket);
    di.addSingleton('client', {
      inject: [Socket],
      useFactory: async (socket) => (sockets.push(socket), JSON.parse('{')),
    });
    for (let attempt = 0; attempt < 3; attempt++) await errorOf(di.resolve('client'));
    await turn();
    expect(sockets.map(({ disposed }) => disposed)).toEqual([1, 1, 1]);
    await di.close();
    expect(sockets.map(({ disposed }) => disposed)).toEqual([1, 1, 1]);
  });
});
