/* oxlint-disable no-unused-vars -- these are only compiled */
import { type Key, optional } from 'scopewire';
import { di, Mailer, Pool, Port, SmtpMailer, User } from './fixtures.js';

// Subclasses.
class Base {
  static inject = [Pool] as const;
  constructor(readonly pool: Pool) {}
}
class SelfMade extends Base {
  constructor() {
    super(new Pool());
  }
}
class Outgrown extends Base {
  constructor(pool: Pool, port: number) {
    super(pool);
  }
}
di.addScoped(SelfMade).addScoped(Outgrown, { inject: [Pool, Port] });
// @ts-expect-error the inherited list is too short
di.addScoped(Outgrown);
// @ts-expect-error a list at registration is always checked
di.addScoped(SelfMade, { inject: [Pool] });

// TypeScript holds a subclass's statics to the types of its base's, so a base that allows other lists says so.
class Extensible {
  static inject: readonly Key[] = [Pool];
  constructor(readonly pool: Pool) {}
}
class Extended extends Extensible {
  static override inject = [Pool, Port] as const;
  constructor(pool: Pool, port: number) {
    super(pool);
  }
}
di.addScoped(Extensible).addScoped(Extended);

// Without `as const`, a list is checked but for its order and length.
class Loose {
  static inject = [Pool, optional(Port), 'name', Mailer];
  constructor(pool: Pool, port: number | undefined, name: string, mailer: SmtpMailer) {}
}
class LooseAndWrong {
  static inject = [Pool, User];
  constructor(pool: Pool, port: number) {}
}
class LooseAndEmpty {
  static inject = [];
  constructor(retries = 1) {}
}
di.addScoped(Loose).addScoped(LooseAndEmpty);
// @ts-expect-error no parameter takes a User
di.addScoped(LooseAndWrong);
// @ts-expect-error nor for a transient
di.addTransient(LooseAndWrong);

// Optional and rest parameters.
class Tuned {
  static inject = [Pool, optional(Port)] as const;
  constructor(pool: Pool, port?: number, retries = 1) {}
}
class Balanced {
  static inject = [Pool, Pool] as const;
  constructor(...pools: Pool[]) {}
}
class Mistuned {
  static inject = [Pool] as const;
  constructor(port?: number) {}
}
di.addScoped(Tuned).addTransient(Tuned).addScoped(Balanced).addTransient(Balanced);
// @ts-expect-error an optional parameter is checked too
di.addScoped(Mistuned);

// Imported classes.
class Wrong {
  static inject = [User] as const;
  constructor(readonly pool: Pool) {}
}
di.addScoped(Base, { useImport: async () => Base });
di.addScoped(Mailer, { useImport: () => import('./fixtures.js').then((m) => m.SmtpMailer), inject: [Port] });
// @ts-expect-error its own list is wrong
di.addScoped(Base, { useImport: () => Promise.resolve({ Wrong }).then((m) => m.Wrong) });
// @ts-expect-error the list does not fit it
di.addScoped(Mailer, { useImport: async () => SmtpMailer, inject: [Pool] });

// Fields.
class Fields {
  static injectProperties = { pool: Pool, port: optional(Port), name: 'name', mailer: Mailer };
  pool!: Pool;
  port?: number;
  name!: string;
  protected mailer!: Mailer;
}
class WrongField {
  static injectProperties = () => ({ pool: User });
  pool!: Pool;
}
di.addScoped(Fields);
// @ts-expect-error a User is no Pool
di.addScoped(WrongField);

// Keys by position.
declare const smtp: SmtpMailer;
class Partly {
  constructor(pool: Pool, port: number, retries = 3) {}
}
class PartlyStatic {
  static inject = { 1: Port };
  constructor(pool: Pool, port: number) {}
}
class PartlyWrong {
  static inject = { 0: Port };
  constructor(pool: Pool, port: number) {}
}
di.addScoped(Partly, { inject: { 1: Port, 2: optional(Port) } }).addScoped(PartlyStatic);
di.addScoped(Mailer, { inject: { 1: Port }, useFactory: (pool: Pool, port: number) => smtp });
// @ts-expect-error a User is no number
di.addScoped(Partly, { inject: { 1: User } });
// @ts-expect-error there is no such parameter
di.addScoped(Partly, { inject: { 3: Port } });
// @ts-expect-error a number is no Pool
di.addScoped(PartlyWrong);
// @ts-expect-error nor for a factory
di.addScoped(Mailer, { inject: { 0: Port }, useFactory: (pool: Pool) => smtp });

// A module's classes.
di.addClasses('scoped', { Partly, Port }, { ifAbsent: true });
void import('./fixtures.js').then((module) => di.addClasses('scoped', module));
// @ts-expect-error it has to be awaited
di.addClasses('scoped', import('./fixtures.js'));
