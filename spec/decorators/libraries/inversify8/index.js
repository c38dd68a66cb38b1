import 'reflect-metadata';

export * from 'inversify';
