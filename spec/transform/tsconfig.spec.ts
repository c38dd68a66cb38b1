import { describe, expect, it } from 'vitest';
import { installPacked } from '../support/packed.js';
import { PEERS } from './support/installed.js';
import { createProject, type Files, PRELUDE } from './support/project.js';

const PLAIN = `{
  // The café's settings.
  "compilerOptions": {
    "target": "es2022", "module": "nodenext", "rootDir": "src", "outDir": "out", "types": [], "strict": true,
    "paths": { "@app/*": ["./src/lib/*"] },
  },
  "include": ["src"]
}`;
const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le');
const saved = (content: string | Uint8Array): Files => ({ 'tsconfig.json': content });
const paths = (target: string, more = '') =>
  `{ "compilerOptions": { ${more} "paths": { "@app/*": ["${target}"] } } }`;

const SAVED: Record<string, Files> = {
  'as UTF-16': saved(utf16(PLAIN)),
  'as big-endian UTF-16': saved(utf16(PLAIN).swap16()),
  'in a Windows code page': saved(Buffer.from(PLAIN, 'latin1')),
  'with two byte-order marks': saved(`\uFEFF\uFEFF${PLAIN}`),
  'with old Mac line ends': saved(PLAIN.replaceAll('\n', '\r')),
  'with spaces from a web page': saved(PLAIN.replaceAll('  ', '\u00a0\u200b\u3000\f')),
  'with a key twice': saved(PLAIN.replace('"strict": true', '"paths": {}')),
  'with Windows paths': saved(PLAIN.replace('./src/lib/*', String.raw`.\\src\\lib\\*`)),
  "with JavaScript's escapes and numbers": saved(
    PLAIN.replace('@app', String.raw`\x40\u{61}pp`).replace('"strict": true', '"maxNodeModuleJsDepth": 0x1'),
  ),
  'with a tab in a string': saved(PLAIN.replace('"include"', '"display": "a\tb", "include"')),
};

const COMBINED: Record<string, Files> = {
  'a base in another folder': {
    ...saved('{ "extends": "./config/base" }'),
    'config/base.json': utf16(paths('../src/lib/*')),
  },
  'the last of several bases, one from a package': {
    ...saved(utf16('{ "extends": ["./wrong.json", "@team/config"] }')),
    'wrong.json': paths('./wrong/*'),
    'node_modules/@team/config/package.json': '{}',
    'node_modules/@team/config/tsconfig.json': paths('${configDir}/src/lib/*'),
  },
  'an inherited baseUrl': {
    ...saved(utf16(paths('lib/*').replace('{', '{ "extends": "./config/base.json",'))),
    'config/base.json': '{ "compilerOptions": { "baseUrl": "../src" } }',
  },
  'a project that it refers to': {
    ...saved('{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }'),
    'tsconfig.app.json': utf16(PLAIN),
  },
};

const CLOCK = { 'src/lib/clock.ts': 'export interface Clock {}\nexport const noon = 12;' };
const WIRING = `
  import type { Clock } from '@app/clock.js';
  class Service { constructor(readonly clock: Clock) {} }
  di.addSingleton(keyOf<import('./lib/clock.js').Clock>(), { useValue: 'found' }).addSingleton(Service);
  export const { clock } = di.resolveSync(Service);`;

describe('the paths of a tsconfig.json', () => {
  const clockIn = (files: Files) =>
    createProject({ ...files, ...CLOCK, 'src/main.ts': PRELUDE + WIRING }).load('src/main.ts').clock;

  it.each(Object.entries(SAVED))('are followed when it is saved %s', (_, files) => {
    expect(clockIn(files)).toBe('found');
  });

  it.each(Object.entries(COMBINED))('are followed into %s, with UTF-16 on the way', (_, files) => {
    expect(clockIn(files)).toBe('found');
  });

  it('are not dropped in silence when it is broken as well', () => {
    expect(() => clockIn(saved(utf16('{ "broken": ')))).toThrow('tsconfig.json is not a valid');
  });
});

describe.each(['module', 'commonjs'])('a UTF-16 tsconfig.json in a project of type %s', (type) => {
  it('is read by register, check, the plugin and build', async () => {
    const { run } = await installPacked({
      link: [...PEERS, 'tsx', 'typescript', 'unplugin', 'magic-string', 'esbuild'],
      files: {
        ...CLOCK,
        'package.json': JSON.stringify({ name: 'app', type }),
        'tsconfig.json': utf16(PLAIN.replace('"strict"', '"experimentalDecorators"')),
        'src/main.ts': `${PRELUDE}${WIRING} console.log(clock);`,
        // tsx has to see the paths, and the options too: only a legacy decorator may stand on a parameter.
        'src/values.ts': `${PRELUDE} import { noon } from '@app/clock.js';
          const mark = (..._: unknown[]) => console.log(noon);
          class Marked { constructor(@mark _port = 80) {} }`,
        'bundle.mjs': `
          import { build } from 'esbuild';
          import scopewire from 'scopewire/unplugin';
          const options = { bundle: true, packages: 'external', format: 'esm', tsconfigRaw: {} };
          await build({ ...options, entryPoints: ['src/main.ts'], outfile: 'out.mjs', plugins: [scopewire.esbuild()] });
          await import('./out.mjs');`,
      },
    });
    const node = async (...args: string[]) => {
      const { stdout, stderr } = await run(process.execPath, args);
      return stdout + stderr;
    };
    const command = 'node_modules/scopewire/dist/cli/main.js';

    expect(await node('--import', 'scopewire/register', 'src/main.ts')).toBe('found\n');
    expect(await node('--import', 'scopewire/register', 'src/values.ts')).toBe('12\n');
    expect(await node(command, 'check', 'src/values.ts', '--no-transform')).toMatch(/^12\nNo problems/);
    expect(await node('bundle.mjs')).toBe('found\n');
    expect((await node(command, 'build')) + (await node('out/main.js'))).toBe('found\n');
  });
});
