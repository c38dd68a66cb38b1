import { DependencyConfigurator, token, type Type, typeArg } from 'scopewire';

/** Compiles only if the value's type is exactly `Expected`, which `any` is not. */
export declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: (<X>() => X extends Actual ? 1 : 2) extends <X>() => X extends Expected ? 1 : 2 ? [] : [never]
) => void;

export const di = new DependencyConfigurator();
export const Port = token<number>('Port');

export class User {
  id = 0;
  email = '';
}
export class Order {
  id = 0;
  total = 0;
}
export class Pool {
  async end() {}
}
export class Transaction {
  constructor(readonly pool: Pool) {}
  async commit() {}
}
export abstract class Mailer {
  abstract send(to: string): number;
}
export class SmtpMailer extends Mailer {
  constructor(readonly port: number) {
    super();
  }
  send() {
    return 1;
  }
}
export class Repository<T> {
  static inject = [typeArg(0), Transaction] as const;
  constructor(
    readonly model: Type<T>,
    readonly tx: Transaction,
  ) {}
}
export class Cache<T> {
  entries: T[] = [];
}
