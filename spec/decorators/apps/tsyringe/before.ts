import { CHANNEL, Database, Email, Orders, Sms } from './services.js';
import { container } from 'tsyringe';

container.registerInstance(Database, new Database('primary'));
container.registerInstance('Replica', new Database('replica'));
container.register('Sender', { useValue: 'shop@example.com' });
container.register(CHANNEL, { useClass: Email }).register(CHANNEL, { useClass: Sms });

export const orders = container.resolve(Orders);
