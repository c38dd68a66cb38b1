import 'reflect-metadata';
import {
  inject,
  injectable,
  LazyServiceIdentifier,
  multiInject,
  named,
  optional,
  postConstruct,
} from 'inversify';

export const TYPES = {
  Channel: Symbol.for('Channel'),
  Database: Symbol.for('Database'),
  Orders: Symbol.for('Orders'),
  Sender: Symbol.for('Sender'),
  Tracer: Symbol.for('Tracer'),
};

export interface Channel {
  send(text: string): string;
}

export class Database {
  constructor(readonly url: string) {}
}

@injectable()
export class Clock {}

@injectable()
export class Email implements Channel {
  @inject(TYPES.Sender) readonly sender!: string;
  send(text: string) {
    return `${this.sender} mails ${text}`;
  }
}

@injectable()
export class Sms implements Channel {
  send(text: string) {
    return `texts ${text}`;
  }
}

@injectable()
export class Notifier {
  constructor(
    @multiInject(TYPES.Channel) readonly channels: Channel[],
    @inject(TYPES.Tracer) @optional() readonly tracer?: object,
  ) {}
}

@injectable()
export class Reports {
  isWarm = false;
  constructor(
    @inject(TYPES.Database) @named('replica') readonly db: Database,
    readonly clock: Clock,
  ) {}
  @postConstruct()
  warmUp() {
    this.isWarm = true;
  }
}

@injectable()
export class Orders {
  constructor(
    @inject(TYPES.Database) @named('primary') readonly db: Database,
    @inject(new LazyServiceIdentifier(() => Billing)) readonly billing: { charge(): string[] },
    readonly reports: Reports,
  ) {}
  place() {
    return this.billing.charge();
  }
}

@injectable()
export class Billing {
  @inject(Clock) readonly clock!: Clock;
  // InversifyJS refuses a cycle of objects, so one side takes a factory.
  constructor(
    @inject(TYPES.Orders) private readonly getOrders: () => Orders,
    readonly notifier: Notifier,
  ) {}
  orders: Orders | undefined;
  charge() {
    this.orders = this.getOrders();
    return this.notifier.channels.map((channel) => channel.send('an invoice'));
  }
}
