import { describe, expect, it } from 'vitest';
import { createProject, PRELUDE } from './support/project.js';
import { sampleProject, sampleSources } from './support/sample-app.js';

const source = `${PRELUDE}
// Grüße, 世界 😀
const motto = '😀 \u2028 naïve';
interface Größe {}
class 店 {
  last = 1
  constructor(readonly größe: Größe, readonly label: Named<Größe, '"\\n</script>\\u2028'>) {} // no semicolon
}
di.addSingleton(keyOf<Größe>(), { useValue: 1 }).addSingleton(named(keyOf<Größe>(), '"\\n</script>\\u2028'), { useValue: 2 });
export const built = { ...di.addSingleton(店).resolveSync(店) }; // no line break`;

describe('source files as editors save them', () => {
  it.each([
    ['plain', 'main.ts', source],
    ['a byte-order mark', 'main.ts', `\uFEFF${source}`],
    ['CRLF', 'main.ts', source.replaceAll('\n', '\r\n')],
    ['a shebang', 'main.ts', `#!/usr/bin/env node\n${source}`],
    ['a byte-order mark and a shebang', 'main.ts', `\uFEFF#!/usr/bin/env node\n${source}`],
    ['UTF-16', 'main.ts', Buffer.from(`\uFEFF${source}`, 'utf16le')],
    ['.mts', 'main.mts', source],
    ['.cts', 'main.cts', source],
    ['.tsx', 'main.tsx', `${source}\nexport const view = () => <p title="é">{motto}</p>;`],
    ['an awkward folder', 'my app #1 (é)/main.ts', source],
  ])('%s', (_, name, content) => {
    expect(createProject({ [name]: content }).load(name).built).toEqual({ last: 1, größe: 1, label: 2 });
  });
});

describe('what the transform leaves as it was', () => {
  it('keeps every line in its place, adds no import, and writes the same wherever the project is', () => {
    const [here, there] = [createProject(sampleProject()), createProject(sampleProject())];

    for (const [name, text] of Object.entries(sampleSources)) {
      const output = here.transformed(name);
      const lines = output.split('\n');
      for (const [index, line] of text.split('\n').entries())
        expect(lines[index]).toContain(line.slice(0, 12));
      expect(output.match(/^import .*/gm)).toEqual(text.match(/^import .*/gm));
      expect(output).toBe(there.transformed(name));
    }
  });

  it('does not touch calls that only look like markers', () => {
    const text = `
      import { keyOf as other } from './other';
      import { keyOf, Dependency } from 'scopewire';
      Promise.resolve<number>(1);
      other<URL>();
      function shadowed(keyOf: <T>() => void, Dependency: () => URL, url: URL = Dependency()) { keyOf<URL>(); }
      try {} catch (keyOf) { keyOf<URL>(); }
      declare class Ambient { constructor(url: URL); }`;
    const project = createProject({ 'main.ts': text, 'other.ts': 'export function keyOf<T>() {}' });

    expect(project.transformed('main.ts')).toBe(text);
  });

  it('keeps the load order, and an import cycle with `extends` working', () => {
    const project = createProject({
      'log.ts': 'export const log: string[] = [];',
      'base.ts': `import { log } from './log'; import { Child } from './child'; log.push('base');
        export class Base { constructor(readonly child?: Child) {} }`,
      'child.ts': `import { log } from './log'; import { Base } from './base'; log.push('child'); export class Child extends Base {}`,
    });

    project.load('base.ts');
    expect(project.load('log.ts').log).toEqual(['base']);
    project.load('child.ts');
    expect(project.load('log.ts').log).toEqual(['base', 'child']);
  });

  it('runs what the compiler would run, whatever names it declares', () => {
    const { Map, Symbol } = createProject({
      'main.ts': 'export class Symbol {} export class Map { constructor(a?: Symbol, b: Symbol) {} }',
    }).load('main.ts');

    expect([Map.name, Symbol.name]).toEqual(['Map', 'Symbol']);
  });

  it('leaves a file alone the second time', () => {
    const once = createProject(sampleProject()).transformed('src/repository.ts');

    expect(createProject({ 'again.ts': once }).transformed('again.ts')).toBe(once);
  });

  it('adds nothing enumerable, and keeps names', () => {
    const { Color, options } = createProject({
      'main.ts': `
        export class Color { static red = new Color(); constructor(url?: URL) {} }
        export const options = { useFactory: (url: URL) => url };`,
    }).load('main.ts');

    expect([Color.name, Object.keys(Color), Reflect.ownKeys(Color.red)]).toEqual(['Color', ['red'], []]);
    expect([options.useFactory.name, Reflect.ownKeys(options)]).toEqual(['useFactory', ['useFactory']]);
  });
});
