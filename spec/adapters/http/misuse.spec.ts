import { DependencyConfigurator } from 'scopewire';
import * as express from 'scopewire/express';
import * as fastify from 'scopewire/fastify';
import * as hono from 'scopewire/hono';
import * as koa from 'scopewire/koa';
import { describe, expect, it } from 'vitest';

type Loose = Record<'requestScope' | 'handler' | 'scopeOf', (...args: unknown[]) => unknown>;

describe.each(Object.entries({ express, koa, fastify, hono }))('scopewire/%s, misused', (_name, adapter) => {
  const { requestScope, handler, scopeOf } = adapter as unknown as Loose;
  const di = new DependencyConfigurator();

  it('says how to add the missing middleware', () => {
    expect(() => scopeOf({})).toThrow(/has no scope.*requestScope\(di\)/);
  });

  it('asks for the container', () => {
    expect(() => requestScope({ setup() {} })).toThrow('takes the container first');
  });

  it('names an option that is misspelt or no function', () => {
    expect(() => requestScope(di, { commitIf() {} })).toThrow('no option "commitIf"');
    expect(() => requestScope(di, { commitWhen: true })).toThrow(
      'commitWhen option of requestScope must be a function',
    );
  });

  it('refuses a parent that is no function, and a level that the container lacks', () => {
    expect(() => requestScope(di, { parent: di.root })).toThrow('{ parent: () => scope }');
    for (const level of ['tenant', 1, () => 'request'])
      expect(() => requestScope(di, { level })).toThrow('one of: session, request, action, step');
  });

  it('refuses what cannot be a handler', () => {
    expect(() => handler(undefined)).toThrow('handler takes a function');
    expect(() => handler(class Users {})).toThrow("handler(Users, 'list')");
    expect(() => handler(undefined, 'list')).toThrow('import cycle');
  });
});
