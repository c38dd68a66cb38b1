import 'reflect-metadata';
import { delay, inject, injectable, injectAll, singleton } from 'tsyringe';

export interface Channel {
  send(text: string): string;
}
export const CHANNEL = Symbol('Channel');

export class Database {
  constructor(readonly url: string) {}
}

@singleton()
export class Clock {}

@injectable()
export class Email implements Channel {
  constructor(@inject('Sender') readonly sender: string) {}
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
    @injectAll(CHANNEL) readonly channels: Channel[],
    @inject('Tracer', { isOptional: true }) readonly tracer?: object,
  ) {}
}

@injectable()
export class Reports {
  constructor(
    @inject('Replica') readonly db: Database,
    readonly clock: Clock,
  ) {}
}

@singleton()
export class Orders {
  constructor(
    readonly db: Database,
    @inject(delay(() => Billing)) readonly billing: { charge(): string[] },
    readonly reports: Reports,
  ) {}
  place() {
    return this.billing.charge();
  }
}

@singleton()
export class Billing {
  constructor(
    readonly orders: Orders,
    readonly notifier: Notifier,
    readonly clock: Clock,
  ) {}
  charge() {
    return this.notifier.channels.map((channel) => channel.send('an invoice'));
  }
}
