import 'reflect-metadata';

export * from 'tsyringe';
