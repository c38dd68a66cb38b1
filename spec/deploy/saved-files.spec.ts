import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { DeploymentError, loadConfig } from 'scopewire/deploy';
import { describe, expect, it } from 'vitest';
import {
  dedent,
  echoing,
  file,
  newRegistry,
  problemsOf,
  report,
  resolved,
  routes,
  start,
  withServer,
} from './support.js';

const registry = () => newRegistry().addServiceType('t', echoing('list'));
const clean = withServer(
  `
  service-definitions:
    café:
      type: t
  router-definitions:
    café-router:
      path-prefix: /🙂`,
  'published-services: [café]',
);

function utf32(text: string, littleEndian: boolean): Buffer {
  const bytes = Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)!).buffer);
  return littleEndian ? bytes : bytes.swap32();
}

describe('a file as people save it', () => {
  it.each([
    ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${clean}`)],
    ['UTF-16LE with a mark', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['UTF-16LE with none', Buffer.from(clean, 'utf16le')],
    ['UTF-16BE with a mark', Buffer.from(`\uFEFF${clean}`, 'utf16le').swap16()],
    ['UTF-16BE with none', Buffer.from(clean, 'utf16le').swap16()],
    ['UTF-32LE', utf32(`\uFEFF${clean}`, true)],
    ['UTF-32BE', utf32(clean, false)],
    ['CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(clean.replaceAll('\n', '\r'))],
    ['two marked files joined', Buffer.from(`\uFEFFconfigs:\n\uFEFF${clean}`)],
  ])('loads as the clean one does: %s', async (_name, bytes) => {
    expect(await report(registry(), file(bytes))).toContain('GET /%F0%9F%99%82/caf%C3%A9s café.list');
  });

  it('may use anchors and merge keys, kept under an x- key', async () => {
    const yaml = `
      x-shared:
        - &small { size: 1, name: small }
        - &remote { size: 2, host: far }
      configs:
        db: { name: own, <<: [*small, *remote], '<<': quoted }`;
    expect(await resolved("'${@cfg:db}'", { yaml })).toEqual({
      name: 'own',
      size: 1,
      host: 'far',
      '<<': 'quoted',
    });
  });

  it('may have a number where text is meant, which is read as it was typed', async () => {
    const yaml = `
      configs: { version: 1.10 }
      service-definitions: { 007: { type: t }, 7: { type: t, depends-on: [007] } }
      router-definitions: { 007-router: { path-prefix: '/v\${@cfg:version}', resource-plural: 2.50 } }
      deployments: { 1: { servers: { 2: { addr: 8080, published-services: [007] } } } }`;
    expect(await routes(registry(), yaml, '1.2')).toEqual(['GET /v1.10/2.50 007.list']);
  });

  it('keeps the digits of a long number, and words and dates as text', async () => {
    expect(await resolved('{ id: 12345678901234567890, country: NO, day: 2024-01-02, on: true }')).toEqual({
      id: '12345678901234567890',
      country: 'NO',
      day: '2024-01-02',
      on: true,
    });
  });

  it.each([
    [
      Buffer.from('configs:\n  name: café', 'latin1'),
      '2: This line is not valid UTF-8. Save the file as UTF-8.',
    ],
    [Buffer.from('PK\x03\x04zip'), '1: This line has a control character'],
    ['configs:\n\ta: 1', '2: Not valid YAML: Tabs are not allowed'],
    ['configs:\n\u00A0\u00A0a: 1', '2: This line has a no-break'],
    ['configs:\n  a:\u00A01\n  b: 2', '2: This line has a no-break'],
    ['configs: { a:\u00A01 }', '1: This line has a no-break'],
    ['```yaml\nconfigs:\n```', '1: This line is a Markdown fence'],
    ['configs:\n  db: { dsn: ${URL} }', 'put quotes around a placeholder'],
    ['configs:\n  a: !Ref b', '2: Unknown YAML tag'],
    [
      'configs:\n  a: &base 1\n  b: *bsae',
      '3: No anchor &bsae comes before this alias in its document. Did you mean "base"?',
    ],
    ['configs: &self\n  a: *self', '2: Reference cycle: &self -> *self.'],
    ['configs:\n  <<: 5', '2: "<<" takes a map'],
    ['configs:\n  a: ${OPEN', '2: Malformed placeholder'],
    ['configs:\n  a: ${OPEN:x', '2: A placeholder has no closing brace'],
  ])('or is refused with its line and cause: %j', async (content, problem) => {
    expect(await problemsOf(loadConfig(file(content)))).toEqual([expect.stringContaining(problem)]);
  });

  it('never fails with anything but a DeploymentError, however it is damaged', async () => {
    const path = file('');
    const pieces = fc.constantFrom(
      ':',
      '- ',
      '\n',
      '  ',
      '{',
      '}',
      '[',
      ']',
      '${',
      '&a ',
      '*a',
      '<<: ',
      '~',
      '"',
      '? ',
      '---\n',
    );
    const edits = fc.array(fc.tuple(fc.nat(clean.length), fc.nat(6), pieces), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(edits, async (list) => {
      writeFileSync(
        path,
        list.reduce((text, [at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut), clean),
      );
      const outcome = await report(registry(), path).catch((error) => error);
      expect(Array.isArray(outcome) || outcome instanceof DeploymentError || outcome).toBe(true);
    });
    await fc.assert(property, { seed: 7, numRuns: 400 });
  });
});

describe('limits', () => {
  const lines = (count, line) =>
    Array.from({ length: count }, (_, index) => line(index + 1, index)).join('\n');

  it('refuse a file over 4 MiB', async () => {
    expect((await loadConfig(file('#'.repeat(4 * 2 ** 20)))).servers).toEqual([]);
    await expect(loadConfig(file('#'.repeat(4 * 2 ** 20 + 1)))).rejects.toThrow('larger than 4 MiB');
  });

  it('refuse aliases that multiply, and allow one that is used often', async () => {
    const bomb = lines(30, (n, before) => `  a${n}: &a${n} [*a${before}, *a${before}, *a${before}]`);
    await expect(loadConfig(file(`configs:\n  a0: &a0 x\n${bomb}`))).rejects.toThrow(
      'Aliases expand to more than 1000000',
    );
    const often = lines(2000, (n) => `  s${n}: *base`);
    await expect(
      loadConfig(file(`service-definitions:\n  s0: &base { type: t }\n${often}`)),
    ).resolves.toBeDefined();
  });

  it('refuse deep nesting, also through aliases', async () => {
    await expect(loadConfig(file(`configs: { a: ${'['.repeat(1e6)}`))).rejects.toThrow(
      'nest more than 100 deep',
    );
    const wrapped = lines(
      100,
      (n, before) => `  a${n}: &a${n} ${'['.repeat(80)}*a${before}${']'.repeat(80)}`,
    );
    await expect(loadConfig(file(`configs:\n  a0: &a0 x\n${wrapped}`))).rejects.toThrow(
      'nest more than 100 deep',
    );
  });

  it('refuse placeholders more than 32 deep', async () => {
    const nested = (depth) => `{ a: '${'${A:'.repeat(depth)}x${'}'.repeat(depth)}' }`;
    expect(await resolved(nested(32))).toEqual({ a: 'x' });
    await expect(resolved(nested(33))).rejects.toThrow('Placeholders nest more than 32 deep');
    const yaml = `configs:\n  c0: end\n${lines(40, (n, before) => `  c${n}: \${@cfg:c${before}}`)}`;
    await expect(resolved("{ a: '${@cfg:c40}' }", { yaml })).rejects.toThrow('more than 32 deep');
  });

  it('refuse configs that multiply', async () => {
    const doubling = (join) =>
      `configs:\n  c0: xx\n${lines(30, (n, before) => `  c${n}: ${join(`\${@cfg:c${before}}`)}`)}`;
    await expect(resolved('{}', { yaml: doubling((each) => each + each) })).rejects.toThrow(
      'more than 1048576 characters',
    );
    await expect(resolved('{}', { yaml: doubling((each) => `['${each}', '${each}']`) })).rejects.toThrow(
      'more than 1000000 values',
    );
  });

  it('leave room for a thousand services', async () => {
    const services = lines(1000, (n) => `  s${n}: { type: t, depends-on: [${n > 1 ? `s${n >> 1}` : ''}] }`);
    const published = lines(1000, (n) => `s${n}`).replaceAll('\n', ', ');
    const { call } = await start(
      registry(),
      withServer(`service-definitions:\n${services}`, `published-services: [${published}]`),
    );
    expect((await call('GET /s1000s')).data.method).toBe('list');
  });
});

describe('__proto__ in a file', () => {
  it('stays data in a config', async () => {
    const config = (await resolved('{ __proto__: { admin: true }, constructor: 1 }')) as object;
    expect(Object.entries(config)).toEqual([
      ['__proto__', { admin: true }],
      ['constructor', 1],
    ]);
    expect('admin' in config || 'admin' in {}).toBe(false);
  });

  it('is a name like any other', async () => {
    const types = registry().addServiceType('user', {
      create: (deps) => ({ list: () => Object.keys(deps) }),
    });
    const yaml = 'service-definitions: { __proto__: { type: t }, user: { depends-on: [__proto__] } }';
    const { call } = await start(types, withServer(yaml, 'published-services: [user]'));
    expect((await call('GET /users')).data).toEqual(['__proto__']);
  });

  it('is checked like any other', async () => {
    const yaml = dedent(`
      __proto__: {}
      service-definitions: { __proto__: { tpye: t } }`);
    expect(await problemsOf(loadConfig(file(yaml)))).toEqual([
      expect.stringContaining('1: Unknown key "__proto__" in the file.'),
      '2: Unknown key "tpye" in service-definitions.__proto__. Did you mean "type"?',
    ]);
  });
});
