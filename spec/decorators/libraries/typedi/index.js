import 'reflect-metadata';

export * from 'typedi';
