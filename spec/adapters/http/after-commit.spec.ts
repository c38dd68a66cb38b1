import { describe, expect, it, vi } from 'vitest';
import { frameworks } from './support/frameworks.js';
import { serve, Transaction } from './support/service.js';

const failure = new Error('no mail server');

describe.each(frameworks)('on $name', (framework) => {
  async function request(work: (io) => unknown, commit?: () => unknown) {
    const outcomes: string[] = [];
    const service = await serve(framework, {
      commit,
      async route(io) {
        await io.scope.resolve(Transaction);
        io.scope.afterCommit(() => outcomes.push(`saved after ${service.seen.commits} commit`));
        io.scope.afterRollback(() => outcomes.push('lost'));
        await work(io);
        return { id: 1 };
      },
    });
    const { status, text } = await service.send();
    await service.expectClosed();
    await vi.waitFor(() => expect(outcomes).toHaveLength(1));
    return { status, text, outcome: outcomes[0], commits: service.seen.commits, reported: service.reported };
  }

  it('a failed afterCommit goes to onError, and the request stays a success', async () => {
    expect(await request(({ scope }) => scope.afterCommit(() => Promise.reject(failure)))).toMatchObject({
      status: 200,
      outcome: 'saved after 1 commit',
      reported: [failure],
    });
  });

  it('an error or a failed commit runs afterRollback', async () => {
    const fail = () => Promise.reject(failure);
    expect(await request(fail)).toMatchObject({ status: 500, outcome: 'lost' });
    expect(await request(() => {}, fail)).toMatchObject({ status: 500, outcome: 'lost' });
  });

  it('rollbackOnly keeps the answer and saves nothing', async () => {
    expect(await request(({ scope }) => scope.rollbackOnly())).toEqual({
      status: 200,
      text: '{"id":1}',
      outcome: 'lost',
      commits: 0,
      reported: [],
    });
  });
});
