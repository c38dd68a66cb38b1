import { Billing, CHANNELS, Clock, Database, Email, Notifier, Orders, Reports, Sms } from './services.js';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';

@Module({
  providers: [
    { provide: Database, useFactory: async () => new Database('primary') },
    { provide: 'REPLICA', useValue: new Database('replica') },
    { provide: 'SENDER', useFactory: async () => 'shop@example.com' },
    { provide: CHANNELS, inject: [Email, Sms], useFactory: (...channels) => channels },
    Clock,
    Email,
    Sms,
    Notifier,
    Reports,
    Orders,
    Billing,
  ],
})
class AppModule {}

const app = await NestFactory.createApplicationContext(AppModule, { logger: ['error'] });
export const orders = app.get(Orders);
