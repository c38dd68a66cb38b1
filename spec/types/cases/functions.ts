/* oxlint-disable no-unused-vars -- these are only compiled */
import { Dependency, generic, injected, optional, Scope, token } from 'scopewire';
import { di, exactly, Mailer, Pool, Port, Repository, User } from './fixtures.js';

async function welcome(
  name: string,
  mailer = Dependency(Mailer),
  users = Dependency(generic(Repository, User)),
) {
  exactly<Mailer>()(mailer);
  exactly<Repository<User>>()(users);
  return mailer.send(name);
}
const send = await di.resolve(welcome);
exactly<number>()(await send('Ada'));
exactly<number>()(await di.run(welcome, 'Ada'));
exactly<Promise<string>>()(di.resolveSync((port = Dependency(Port)) => port.toFixed())());
const text = await di.run((port = Dependency(Port)) => port.toFixed());
exactly<string>()(text);
const rounded = await di
  .scope()
  .run(async (digits: number, port = Dependency(Port)) => port.toFixed(digits), 2);
exactly<string>()(rounded);
// @ts-expect-error an inline function's arguments are checked too
await di.run((digits: number, port = Dependency(Port)) => port.toFixed(digits), '2');
await di.run((scope = Dependency(Scope)) => exactly<Scope>()(scope));
await di.run((mailer: Mailer = Dependency(), clock: Date = Dependency('clock')) =>
  mailer.send(clock.toISOString()),
);
// @ts-expect-error the wrong argument
await send(1);
// @ts-expect-error a missing argument
await di.run(welcome);
// @ts-expect-error the marker is of another type
async function mistaken(mailer: Mailer = Dependency(Pool)) {}

const remind = injected([Mailer, optional(Port)], async (mailer, port, name: string) => {
  exactly<Mailer>()(mailer);
  exactly<number | undefined>()(port);
  return name;
});
exactly<(name: string) => Promise<string>>()(remind);
const ping = injected([Mailer], (mailer) => mailer.send(''));
exactly<() => number>()(ping);
const ignoresOne = injected([Mailer, Pool], (mailer: Mailer) => mailer.send(''));
exactly<() => number>()(ignoresOne);
exactly<string>()(await di.run(remind, 'Ada'));
await di.run(
  injected([Mailer], (mailer, name: string, port = Dependency(Port)) => mailer.send(name + port.toFixed())),
  'Ada',
);
di.configure(
  Pool,
  injected([Mailer], (mailer, pool: Pool) => pool),
);
// @ts-expect-error the list does not fit
injected([Pool], (mailer: Mailer) => mailer);
// @ts-expect-error the injected parameters are not the caller's
await di.run(remind, new Pool(), 'Ada');

const describeUser = di.resolveSync(function (this: User, port = Dependency(Port)) {
  return `${this.email}:${port}`;
});
exactly<string>()(await describeUser.call(new User()));
// @ts-expect-error it still needs its `this`
await describeUser();

// Markers in a provider's own functions.
const Text = token<string>('Text');
di.addSingleton(Text, { useFactory: (port = Dependency(Port)) => port.toFixed() });
di.addScoped(Text, {
  inject: [Mailer],
  useFactory: (mailer, port = Dependency(Port)) => port.toFixed(mailer.send('')),
});
di.addTransient(Text, {
  inject: [Mailer],
  useFactory: (mailer, to: string, port = Dependency(Port)) => port.toFixed(mailer.send(to)),
});
di.addScoped(Text, {
  useGenerator: function* (port = Dependency(Port)) {
    yield port.toFixed();
  },
});
di.addScoped(Text, {
  useSelector: { on: (port = Dependency(Port)) => port.toFixed(), cases: { 80: 'plain' } },
});
// @ts-expect-error the marker is a number
di.addSingleton(Text, { useFactory: (port = Dependency(Port)) => port });
