import { describe, expect, it } from 'vitest';
import { installPacked } from '../support/packed.js';

const files = {
  'plain.yaml': "deployments: { d: { servers: { s: { addr: '127.0.0.1:0' } } } }",
  'proxy.yaml':
    "deployments: { d: { servers: { s: { addr: '127.0.0.1:0', reverse-proxies: [{ prefix: /, target: 'http://127.0.0.1:1' }] } } } }",
  'main.js': `
    import { DependencyConfigurator } from 'scopewire';
    import { serve, ServiceRegistry } from 'scopewire/deploy';
    await serve(new ServiceRegistry(new DependencyConfigurator()), process.argv[2]).then(
      (server) => server.close().then(() => console.log('served')),
      (error) => console.log(error.message),
    );`,
};

describe('the optional peers', () => {
  it('are asked for with one exact command, and the proxy only where a file uses it', async () => {
    const project = await installPacked({ files });
    const run = async (file: string) => (await project.run('node', ['main.js', file])).stdout;
    expect(await run('plain.yaml')).toMatch(/\n {2}npm install express@5 yaml@2 zod@4\n$/);
    await project.link(['express', 'yaml']);
    expect(await run('plain.yaml')).toMatch(/\n {2}npm install zod@4\n$/);
    await project.link(['zod']);
    expect(await run('plain.yaml')).toBe('served\n');
    expect(await run('proxy.yaml')).toMatch(/\n {2}npm install http-proxy-middleware@3\n$/);
    await project.link(['http-proxy-middleware']);
    expect(await run('proxy.yaml')).toBe('served\n');
  });

  it('do not include Express 4, which the adapter alone supports', async () => {
    const project = await installPacked({ files, link: ['express4', 'yaml', 'zod'] });
    await project.run('mv', ['node_modules/express4', 'node_modules/express']);
    expect((await project.run('node', ['main.js', 'plain.yaml'])).stdout).toContain(
      'npm install express@5\n',
    );
  });
});

describe('the package', () => {
  it('loads nothing of deploy for those who do not import it', async () => {
    const project = await installPacked();
    await project.run('rm', ['-r', 'node_modules/scopewire/dist/deploy']);
    const script = "for (const path of ['', '/express', '/node']) await import('scopewire' + path)";
    expect(await project.run('node', ['--input-type=module', '-e', script])).toMatchObject({
      code: 0,
      stderr: '',
    });
  });

  it('ships the JSON Schema, and can be required', async () => {
    const project = await installPacked();
    const script =
      "`${require('scopewire/deploy/schema.json').title} ${typeof require('scopewire/deploy').serve}`";
    expect((await project.run('node', ['-p', script])).stdout).toBe('scopewire deployment file function\n');
  });
});
