import { DependencyConfigurator, lazy, named } from 'scopewire';
import { Billing, Clock, Database, Email, Notifier, Orders, Reports, Sms, TYPES } from './services.js';

export const di = new DependencyConfigurator({ strict: true })
  .addSingleton(named(TYPES.Database, 'primary'), { useValue: new Database('primary') })
  .addSingleton(named(TYPES.Database, 'replica'), { useValue: new Database('replica') })
  .addSingleton(TYPES.Sender, { useValue: 'shop@example.com' })
  .addTransient(TYPES.Channel, { useClass: Email, multi: true })
  .addTransient(TYPES.Channel, { useClass: Sms, multi: true })
  .addTransient(TYPES.Orders, { inject: [lazy(Orders)], useFactory: (orders) => () => orders.getSync() })
  .addTransient(Notifier)
  .addTransient(Reports, { init: 'warmUp' })
  .addClasses('singleton', { Clock, Orders, Billing });
