import 'reflect-metadata';
import { forwardRef, Inject, Injectable, type OnModuleInit, Optional } from '@nestjs/common';

export interface Channel {
  send(text: string): string;
}
export const CHANNELS = Symbol('Channels');

export class Database {
  constructor(readonly url: string) {}
}

@Injectable()
export class Clock {}

@Injectable()
export class Tracer {}

@Injectable()
export class Email implements Channel {
  @Inject('SENDER') readonly sender!: string;
  send(text: string) {
    return `${this.sender} mails ${text}`;
  }
}

@Injectable()
export class Sms implements Channel {
  send(text: string) {
    return `texts ${text}`;
  }
}

@Injectable()
export class Notifier {
  @Optional() @Inject('RETRIES') readonly retries: number = 3;
  constructor(
    @Inject(CHANNELS) readonly channels: Channel[],
    @Optional() readonly tracer: Tracer,
  ) {}
}

@Injectable()
export class Reports implements OnModuleInit {
  isWarm = false;
  @Inject() readonly clock!: Clock;
  constructor(@Inject('REPLICA') readonly db: Database) {}
  async onModuleInit() {
    this.isWarm = true;
  }
}

@Injectable()
export class Orders {
  constructor(
    readonly db: Database,
    @Inject(forwardRef(() => Billing)) readonly billing: { charge(): string[] },
    readonly reports: Reports,
  ) {}
  place() {
    return this.billing.charge();
  }
}

@Injectable()
export class Billing {
  constructor(
    @Inject(forwardRef(() => Orders)) readonly orders: Orders,
    readonly notifier: Notifier,
    @Inject() readonly clock: Clock,
  ) {}
  charge() {
    return this.notifier.channels.map((channel) => channel.send('an invoice'));
  }
}
