import { DependencyConfigurator } from 'scopewire';
import { Billing, CHANNELS, Clock, Database, Email, Notifier, Orders, Reports, Sms } from './services.js';

export const di = new DependencyConfigurator({ strict: true })
  .addSingleton(Database, { useFactory: async () => new Database('primary') })
  .addSingleton('REPLICA', { useValue: new Database('replica') })
  .addSingleton('SENDER', { useFactory: async () => 'shop@example.com' })
  .addSingleton(CHANNELS, { inject: [Email, Sms], useFactory: (...channels) => channels })
  .addSingleton(Reports, { init: 'onModuleInit' })
  .addClasses('singleton', { Clock, Email, Sms, Notifier, Orders, Billing });
