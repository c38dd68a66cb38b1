import { describe, expect, it } from 'vitest';
import { createProject, wire } from './support/project.js';

describe('a type that cannot be a key', () => {
  it.each([
    [': string', 'has the type string'],
    [': any', 'has the type any'],
    [': URL | Date', 'a union may mean several things'],
    [': string | null', 'does not say which value is meant'],
    [': (URL | null)[]', '| null can stand only at the top of a type'],
    [': string[]', 'has the type string[]'],
    [': { port: number }', '{ port: number } has no name'],
    [': Map<string, () => void>', '() => void has no name'],
    [': Partial<URL>', 'Partial does not name one kind of thing'],
    [": import('./gone').Gone", 'was not found'],
    [': Named<URL, string>', 'must be one string literal'],
    ['', 'has no type'],
  ])('is no trouble until its class is resolved: setting%s', async (annotation, reason) => {
    const { di, Mailer, Other } = wire(`
      export class Mailer {
        constructor(
          readonly setting${annotation},
        ) {}
      }
      export class Other {}
      di.addSingleton(Mailer).addSingleton(Other);`);

    expect(await di.resolve(Other)).toBeInstanceOf(Other);
    const error = await di.resolve(Mailer).catch((thrown) => thrown);
    expect(error.code).toBe('INVALID_PROVIDER');
    for (const part of [
      'main.ts:4: parameter setting of Mailer',
      reason,
      'setting = Dependency(SomeToken)',
    ]) {
      expect(error.message).toContain(part);
    }
  });

  it('is reported in the file that declares a factory', async () => {
    const { di } = wire(
      `import { connect } from './db/connect'; di.addSingleton('db', { useFactory: connect });`,
      {
        'db/connect.ts': '\nexport function connect(url: string) {}',
      },
    );

    await expect(di.resolve('db')).rejects.toThrow(
      'db/connect.ts:2: parameter url of connect has the type string',
    );
  });

  it('is reported by a marker only when the caller leaves the argument out', async () => {
    const { di, greet } = wire(`export async function greet(name: string = Dependency()) { return name; }`);

    expect(await di.run(greet, 'Ada')).toBe('Ada');
    await expect(di.run(greet)).rejects.toThrow('main.ts:1: parameter name of greet has the type string');
  });

  it('is refused by keyOf at once', () => {
    const { keyFor } = wire(`export const keyFor = <T,>() => keyOf<T>();`);

    expect(keyFor).toThrow(
      'main.ts:1: this keyOf has the type T, which cannot be a key: T is not known here',
    );
  });
});

describe('a file that cannot be read', () => {
  it('has its syntax error reported with its place', () => {
    const project = createProject({
      'main.ts': '// é😀\r\nconst a = 1;\r\nclass A { constructor(é: , b) {} }',
    });

    expect(() => project.transformed('main.ts')).toThrow(SyntaxError);
    expect(() => project.transformed('main.ts')).toThrow(/main\.ts:3:26: .*\nclass A .*\n {25}\^$/);
  });

  it('is named when a type is imported from it', () => {
    const project = createProject({
      'main.ts': `import type { Clock } from './clock'; class A { constructor(clock: Clock) {} }`,
      'clock.ts': '\nexport interface Clock { now(: }',
    });

    expect(() => project.transformed('main.ts')).toThrow(/clock\.ts:2:\d+: /);
  });

  it.each(['package.json', 'tsconfig.json'])('is named when it is %s', (name) => {
    const project = createProject({
      'main.ts': `import type { Clock } from './clock'; class A { constructor(clock: Clock) {} }`,
      'clock.ts': 'export interface Clock {}',
      [name]: '{ "broken": ',
    });

    expect(() => project.transformed('main.ts')).toThrow(name);
  });
});
