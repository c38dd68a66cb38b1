import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { installPacked } from '../support/packed.js';

let project: Awaited<ReturnType<typeof installPacked>>;
let copies: string[];

beforeAll(async () => {
  project = await installPacked({
    files: {
      'shared/index.js': `
        import { Dependency, injected, token } from 'scopewire';
        export class Mailer {}
        export const Port = token('Port');
        export const marked = (mailer = Dependency(Mailer)) => mailer;
        export const listed = injected([Mailer], (mailer) => mailer);`,
    },
  });
  copies = ['node_modules/scopewire', 'shared/node_modules/scopewire'].map((path) => join(project.dir, path));
  cpSync(copies[0]!, copies[1]!, { recursive: true });
});

async function messageOf(imports: string, call: string) {
  const script = `
    import { Dependency, DependencyConfigurator } from 'scopewire';
    ${imports}
    const di = new DependencyConfigurator();
    try { await ${call}; } catch (error) { console.log(error.message); }`;
  return (await project.run(process.execPath, ['--input-type=module', '-e', script])).stdout;
}

describe('with two copies, the error says where each is', () => {
  it.each([
    ['a marker', 'di.addScoped(Mailer).run(marked)', 'There are 2 copies of scopewire'],
    ['an injected() function', 'di.addScoped(Mailer).run(listed)', 'There are 2 copies of scopewire'],
    ['a token that is registered', 'di.addSingleton(Port, { useValue: 80 })', 'a second copy of scopewire'],
    ['a token that is resolved', 'di.resolve(Port)', 'a second copy of scopewire'],
    [
      'a token in a list',
      'di.addScoped(Mailer, { inject: [Port] }).validate()',
      'a second copy of scopewire',
    ],
  ])('for %s of the other', async (_, call, cause) => {
    const message = await messageOf(
      "import { listed, Mailer, marked, Port } from './shared/index.js';",
      call,
    );
    for (const part of [cause, ...copies]) expect(message).toContain(part);
  });
});

it('with one copy, the error speaks of no other', async () => {
  const message = await messageOf('', "Dependency('port')");
  expect(message).toContain('outside an injected call');
  expect(message).not.toContain('copies');
});
