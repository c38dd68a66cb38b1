import { beforeAll, describe, expect, it } from 'vitest';
import { BIN, HEAD, type Project, projectWith } from './command.js';

const FILES = {
  'app.js': `${HEAD}
    console.log('Loading settings');
    const schema = { '~standard': { version: 1, vendor: 'spec', validate: () => ({ issues: [{ message: 'Too short' }] }) } };
    export const notify = injected(['Mailer'], (mailer) => console.log('CALLED'));
    export const di = new DependencyConfigurator()
      .addSingleton('Url', { useValue: 'hunter2' })
      .addSingleton(token('Password', { schema }), { useValue: 'hunter2' })
      .addScoped('Mailer', { useImport: () => import('./smtp.js').then((module) => module.Smtp) });`,
  'smtp.js': `export class Smtp { static inject = ['Url']; constructor(url) { console.log('BUILT'); } }`,
  'large.js': `${HEAD}
    export const di = new DependencyConfigurator();
    for (let index = 0; index < 5000; index++) di.addSingleton('Service' + index, { useValue: index });`,
};

describe('scopewire graph', () => {
  let project: Project;
  beforeAll(async () => void (project = await projectWith(FILES, ['@viz-js/viz'])));

  it('prints a tree with exported functions and imported classes, and keeps logs out of it', async () => {
    const { code, stdout, stderr } = await project.scopewire('graph', 'app.js');
    expect([code, stderr]).toEqual([0, 'Loading settings\n']);
    expect(stdout).toMatch(
      /^Password \(value\) \[problem\]\nnotify \(function\)\n└─ Mailer \(scoped\)\n {3}└─ Url \(value\)\n\nProblem 1: /,
    );
    expect(stdout).not.toContain('hunter2');
  });

  it('focuses', async () => {
    const { stdout } = await project.scopewire('graph', 'app.js', '--focus', 'Mailer', '--format', 'json');
    expect(JSON.parse(stdout)).toMatchObject({
      nodes: [{ name: 'Url' }, { name: 'Mailer' }, { name: 'notify' }],
      problems: [],
    });
  });

  it('exits with 2 for a focus that names nothing', async () => {
    const stderr = expect.stringContaining('Did you mean Mailer?');
    expect(await project.scopewire('graph', 'app.js', '--focus', 'mailer')).toEqual({
      code: 2,
      stdout: '',
      stderr,
    });
  });

  it.each([
    ['mermaid', /^flowchart LR\n/],
    ['dot', /^digraph [^]*}\n$/],
    ['html', /^<!doctype html>[^]*<\/html>\s*$/],
  ])('writes %s', async (format, shape) => {
    const { code, stdout } = await project.scopewire('graph', 'app.js', '--format', format);
    expect(code).toBe(0);
    expect(stdout).toMatch(shape);
    expect(stdout).toContain('notify');
    expect(stdout).not.toContain('hunter2');
  });

  it('writes all of a large graph to a pipe', async () => {
    expect(
      JSON.parse((await project.scopewire('graph', 'large.js', '-f', 'json')).stdout).nodes,
    ).toHaveLength(5000);
  });

  it('ends quietly when its reader does', async () => {
    const command = `(node ${BIN} graph large.js -f json; echo "exit $?" >&2) | head -n 1`;
    expect(await project.run('sh', ['-c', command])).toEqual({ code: 0, stdout: '{\n', stderr: 'exit 0\n' });
  });
});
