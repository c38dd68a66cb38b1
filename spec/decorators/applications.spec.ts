import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { installPacked, type Outcome } from '../support/packed.js';
import { home, packageOf, requireInstalled } from './libraries.js';

const NEST = ['@nestjs/common', '@nestjs/core', 'rxjs'];
const APPLICATIONS = [
  ['tsyringe4', 'tsyringe', ['tsyringe']],
  ['inversify6', 'inversify', ['inversify']],
  ['inversify7', 'inversify', ['inversify']],
  ['inversify8', 'inversify', ['inversify']],
  ['nest10', 'nest', NEST],
  ['nest11', 'nest', NEST],
  ['nest12', 'nest', NEST],
] as const;

const read = (path: string) => readFileSync(join(home, 'apps', path), 'utf8');
const print = `
  import { objectGraph } from './object-graph.js';
  console.log(JSON.stringify({ sent: orders.place(), graph: objectGraph(orders) }));`;
const { compilerOptions } = JSON.parse(read('tsconfig.json'));
const tsconfig = (more: object) =>
  JSON.stringify({
    compilerOptions: { ...compilerOptions, paths: {}, noEmit: false, outDir: 'out', ...more },
  });

function printed({ code, stdout, stderr }: Outcome) {
  expect({ code, stderr, ...(code !== 0 && { stdout }) }).toEqual({ code: 0, stderr: '' });
  return stdout && JSON.parse(stdout);
}

test.for(APPLICATIONS)(
  'an application for %s gets the same objects from scopewire',
  { timeout: 240_000 },
  async ([library, app, packages], context) => {
    requireInstalled(context);
    const project = await installPacked({
      files: {
        ...Object.fromEntries(
          ['services.ts', 'before.ts', 'after.ts'].map((name) => [name, read(`${app}/${name}`)]),
        ),
        'object-graph.ts': read('object-graph.ts'),
        'own.ts': `import { orders } from './before.js'; ${print}`,
        'ours.ts': `
          import { di } from './after.js';
          import { Orders } from './services.js';
          await di.validate();
          const orders = await di.resolve(Orders); ${print}`,
        'tsconfig.json': tsconfig({}),
      },
      link: ['@types/node', 'oxc-parser', 'oxc-resolver', 'tsx'],
    });
    for (const name of [...packages, 'reflect-metadata']) {
      const path = join(project.dir, 'node_modules', name);
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(packageOf(library, name), path);
    }
    const node = async (...args: string[]) => printed(await project.run('node', args));

    printed(await project.run('tsc'));
    const expected = await node('out/own.js');
    expect(expected.sent).toEqual(['shop@example.com mails an invoice', 'texts an invoice']);
    expect(expected.graph['Orders #1']).toMatchObject({ billing: { 'Billing #2': { orders: '#1' } } });
    expect(JSON.stringify(expected.graph)).toContain('"replica"');
    expect(await node('out/ours.js')).toEqual(expected);

    // Under the type transform, with no types in the metadata.
    await project.write({ 'tsconfig.json': tsconfig({ emitDecoratorMetadata: false }) });
    expect(await node('--import', 'scopewire/register', 'ours.ts')).toEqual(expected);
  },
);
