import 'reflect-metadata';

export * from '@nestjs/common';
export { NestFactory } from '@nestjs/core';
