// Makes each project outside the checkout, installs the packed package as a user would, and runs its steps.
// To run one: npm run test:projects -- -t 'Jest 30'
import { readFile, rm } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { inject, it, type TestContext } from 'vitest';
import { createProject } from '../support/packed.js';
import { fromRuntimes, nodeRelease } from '../transform/support/runtimes.js';
import { json, type Row, type Step } from './row.js';
import { rows } from './rows.js';

/** The path of the program that a word of a command stands for, or else the word. */
function expand(word: string, context: TestContext) {
  if (/^node\d+$/.test(word)) return nodeRelease(Number(word.slice('node'.length)), context);
  return ['bun', 'pnpm', 'yarn', 'workerd'].includes(word) ? fromRuntimes(`.bin/${word}`, context) : word;
}

const INSTALL = { npm: 'npm install', pnpm: 'pnpm add', yarn: 'yarn add' };

/** Nothing reports home, and nothing of the checkout is in reach. */
const environment = (dir: string, registry: string) => ({
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) =>
      /^(VITEST|NODE_ENV$|npm_config_loglevel$)/.test(name) ? [[name, undefined]] : [],
    ),
  ),
  PATH: [
    join(dir, 'node_modules/.bin'),
    dirname(process.execPath),
    ...process.env.PATH!.split(delimiter).filter((folder) => !folder.includes('node_modules')),
  ].join(delimiter),
  NODE_PATH: '',
  NO_COLOR: '1',
  DO_NOT_TRACK: '1',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
  npm_config_prefer_offline: 'true',
  pnpm_config_update_notifier: 'false',
  YARN_ENABLE_TELEMETRY: 'false',
  YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
  YARN_NPM_REGISTRY_SERVER: registry,
});

async function play({ packages, manifest, packageManager, files, steps }: Row, context: TestContext) {
  const { dir, write, run } = await createProject({
    ...files,
    'scopewire.tgz': await readFile(inject('tarball')),
  });
  // Left to the end of the run, removing them all takes longer than Vitest waits.
  context.onTestFinished(() => rm(dir, { recursive: true, force: true }), 120_000);
  const env = environment(dir, (await run('npm', ['config', 'get', 'registry'])).stdout.trim());

  async function take({ write: more = {}, run: line, prints = [], fails }: Step) {
    await write(more);
    const words = line.trim().split(/\s+/);
    const [command, ...args] = words.map((word) => expand(word, context));
    const { code, stdout, stderr } = await run(command!, args, { env });
    const output = stdout + stderr;
    const report = `\`${line}\` ended with ${code}:\n${output}\n`;
    context.expect(code === 0, report).toBe(fails === undefined);
    for (const expected of fails ?? prints) context.expect(output, report).toMatch(expected);
  }

  await take({ run: 'rm package.json' });
  await take({ run: 'npm init -y' });
  const made = JSON.parse(await readFile(join(dir, 'package.json'), 'utf8'));
  await write({ 'package.json': json({ ...made, ...manifest }) });
  const install = INSTALL[packageManager ?? 'npm'];
  // The team's packages come first, so that their versions are not chosen to suit scopewire.
  if (packages) await take({ run: `${install} ${packages}` });
  await take({ run: `${install} ${packageManager === 'yarn' ? 'scopewire@' : ''}./scopewire.tgz` });
  for (const step of steps) await take(step);
}

// oxlint-disable-next-line vitest/expect-expect -- each step asserts
it.concurrent.for(rows.map((row) => [row.name, row] as const))('%s', ([, row], context) =>
  play(row, context),
);
