import { Billing, Clock, Database, Email, Notifier, Orders, Reports, Sms, TYPES } from './services.js';
import { Container } from 'inversify';

const container = new Container();
for (const name of ['primary', 'replica']) {
  const binding = container.bind(TYPES.Database).toConstantValue(new Database(name));
  // Version 7 renamed it.
  Reflect.apply(Reflect.get(binding, 'whenNamed') ?? Reflect.get(binding, 'whenTargetNamed'), binding, [
    name,
  ]);
}
container.bind(TYPES.Sender).toConstantValue('shop@example.com');
container.bind(TYPES.Channel).to(Email);
container.bind(TYPES.Channel).to(Sms);
container.bind(TYPES.Orders).toDynamicValue(() => () => container.get(Orders));
container.bind(Notifier).toSelf();
container.bind(Reports).toSelf();
for (const type of [Clock, Orders, Billing]) container.bind<object>(type).toSelf().inSingletonScope();

export const orders = container.get(Orders);
