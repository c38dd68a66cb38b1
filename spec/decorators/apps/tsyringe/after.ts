import { DependencyConfigurator } from 'scopewire';
import { Billing, CHANNEL, Clock, Database, Email, Notifier, Orders, Reports, Sms } from './services.js';

export const di = new DependencyConfigurator({ strict: true })
  .addInstance(new Database('primary'))
  .addSingleton('Replica', { useValue: new Database('replica') })
  .addSingleton('Sender', { useValue: 'shop@example.com' })
  .addTransient(CHANNEL, { useClass: Email, multi: true })
  .addTransient(CHANNEL, { useClass: Sms, multi: true })
  .addClasses('transient', { Notifier, Reports })
  .addClasses('singleton', { Clock, Orders, Billing });
