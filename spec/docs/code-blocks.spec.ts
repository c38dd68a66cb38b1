// Every ts block is a complete module, type-checked against the packed package and then run. After `ts` may come:
//   no-run       only type-check it
//   transform    run it under scopewire/register
//   file=app.ts  let the page's other blocks import it as './app.js'
// A block with from=path is instead an excerpt of that file, which another spec runs.
import { existsSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import database from '../database/package.json' with { type: 'json' };
import { installPacked } from '../support/packed.js';
import { compile, tsconfig } from '../support/type-check.js';
import { blocksOf, pages, promisedOutput, read } from './pages.js';

const libraries = Object.keys(database.devDependencies).filter((name) => !(name in manifest.devDependencies));
const hasLibraries = Boolean(process.env.CI) || existsSync('spec/database/node_modules');
/** Those that import a database library are left out until `npm ci --prefix spec/database` has run. */
const checkable = pages.filter(
  (page) => hasLibraries || !libraries.some((name) => read(page).includes(`from '${name}`)),
);

const isExcerpt = (flag: string) => flag.startsWith('from=');

const blocks = checkable.flatMap((page) =>
  blocksOf(read(page))
    .filter(({ language }) => language === 'ts' || language === 'typescript')
    .filter(({ flags }) => !flags.some(isExcerpt))
    .map((block) => {
      const name = block.flags.find((flag) => flag.startsWith('file='))?.slice('file='.length);
      return {
        ...block,
        page,
        place: `${page}:${block.line}`,
        file: `${page}/${name ?? `line-${block.line}.ts`}`,
      };
    }),
);

let project: Awaited<ReturnType<typeof installPacked>>;
let messages: string[];

beforeAll(async () => {
  // The padding gives each line the number that it has on its page.
  const sources = blocks.map(({ file, line, code }) => [file, '\n'.repeat(line) + code]);
  const options = {
    rootDir: '.',
    outDir: 'out',
    types: ['node'],
    skipLibCheck: true,
    verbatimModuleSyntax: true,
  };
  project = await installPacked({
    files: { ...Object.fromEntries(sources), 'tsconfig.json': tsconfig(options) },
    link: Object.keys(manifest.devDependencies),
  });
  if (hasLibraries) await project.link(libraries, 'spec/database');
  messages = await compile(project.dir);
});

describe('the code blocks', () => {
  it('use only known flags, and a file name once on a page', () => {
    const isKnown = (flag: string) => /^(no-run|transform|file=[\w./-]+\.ts)$/.test(flag);
    const faulty = blocks.filter(
      (block) => !block.flags.every(isKnown) || blocks.find(({ file }) => file === block.file) !== block,
    );
    expect(faulty.map(({ place }) => place)).toEqual([]);
  });

  it('that are excerpts stand so in their files', () => {
    const excerpts = pages
      .flatMap((page) => blocksOf(read(page)))
      .filter(({ flags }) => flags.some(isExcerpt));
    expect(excerpts).not.toEqual([]);
    for (const { flags, code } of excerpts)
      expect(read(flags.find(isExcerpt)!.slice('from='.length))).toContain(code);
  });

  it('make every container strict where they serve requests or jobs', () => {
    const serves = ({ code }: { code: string }) =>
      /\b(requestScope|jobProcessor|closeOnSignal|ServiceRegistry)\(/.test(code);
    const served = new Set(blocks.filter(serves).map(({ page }) => page));
    const services = blocks.filter(
      (block) => serves(block) || (served.has(block.page) && !/\/line-\d+\.ts$/.test(block.file)),
    );
    const lenient = services.filter(({ code }) =>
      /new DependencyConfigurator\((?![^)]*strict: true)/.test(code),
    );
    expect(services).not.toEqual([]);
    expect(lenient.map(({ place }) => place)).toEqual([]);
  });

  it('type-check', () => {
    expect(messages.map((message) => message.replace(/^(.+?\.md)\/.+?\((\d+),\d+\)/, '$1:$2'))).toEqual([]);
  });
});

for (const { place, file, flags, code } of blocks.filter((block) => !block.flags.includes('no-run'))) {
  it(`${place} runs, warns of nothing, and prints what it says`, async () => {
    const args = flags.includes('transform')
      ? ['--import', 'scopewire/register', file]
      : [`out/${file.replace(/\.ts$/, '.js')}`];
    const outcome = await project.run(process.execPath, args, { timeout: 50_000, env: { FORCE_COLOR: '0' } });

    if (outcome.code !== 0) throw new Error(`It ended with code ${outcome.code}:\n${outcome.stderr}`);
    expect(outcome.stderr).not.toContain('ScopewireWarning');
    for (const text of promisedOutput(code)) expect(outcome.stdout).toContain(text);
  });
}
