import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { BIN, type Project, projectWith } from './command.js';

const COMMANDS = ['check', 'graph', 'build', 'serve', 'routes'];

describe('scopewire, with no optional package installed', () => {
  let project: Project;
  beforeAll(async () => void (project = await projectWith({})));

  it('is a script that a shell can run, and knows its version', async () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(readFileSync(`${project.dir}/${BIN}`, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
    expect(await project.scopewire('--version')).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  });

  it('lists its commands', async () => {
    const { code, stdout } = await project.scopewire('--help');
    expect(code).toBe(0);
    expect(stdout.match(/(?<=^ {2})[a-z]+/gm)).toEqual(COMMANDS);
  });

  it.each(COMMANDS)('has help for %s', async (command) => {
    const stdout = expect.stringContaining(`Usage: scopewire ${command}`);
    expect(await project.scopewire(command, '--help')).toEqual({ code: 0, stdout, stderr: '' });
  });

  it('gives check --app to the check of deployment files', async () => {
    expect((await project.scopewire('check', '--app=app.js', '--help')).stdout).toContain(
      'Checks deployment files',
    );
  });

  it.each([
    [[], 'Usage: scopewire'],
    [['constructor'], 'There is no command constructor.'],
    [['check'], 'takes one module, as in'],
    [['graph', 'a.js', 'b.js'], 'takes one module, not 2'],
    [['check', 'a.js', '--fix'], "Unknown option '--fix'"],
    [['graph', 'a.js', '--focus'], 'argument missing'],
    [['graph', 'a.js', '--format', 'png'], 'The formats are: tree, json, mermaid, dot, html.'],
    [['graph', 'a.js', '--format', 'html'], 'npm install --save-dev @viz-js/viz'],
  ])('refuses %j with exit code 2 and no stack', async (args, message) => {
    const outcome = await project.scopewire(...args);
    expect(outcome).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
    expect(outcome.stderr).not.toMatch(/^\s+at /m);
  });
});
