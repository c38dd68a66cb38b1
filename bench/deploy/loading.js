import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DependencyConfigurator } from 'scopewire';
import { loadConfig, serve, ServiceRegistry } from 'scopewire/deploy';
import { interleave } from '../support/rounds.js';
import { ratioTable } from '../support/table.js';

class Service {
  list() {}
  get() {}
  create() {}
}

function deployment(count) {
  const names = Array.from({ length: count }, (_, index) => `s${index}`);
  const services = names.map((name, index) => {
    const dependencies = index > 0 ? names[index >> 1] : '';
    return `  ${name}: { type: service, depends-on: [${dependencies}], config: { key: '\${@cfg:${name}.key}' } }`;
  });
  return [
    'x-router: &router { path-prefix: /api, hidden: [create] }',
    'configs:',
    ...names.map((name) => `  ${name}.key: \${KEY:key-of-${name}}`),
    'service-definitions:',
    ...services,
    'router-definitions:',
    ...names.map((name) => `  ${name}-router: *router`),
    `deployments: { d: { servers: { s: { addr: '127.0.0.1:0', published-services: [${names.join(', ')}] } } } }`,
  ].join('\n');
}

/** The time from a file to a listening server, for 100 services and for 1,000. */
export async function compareLoading({ rounds }) {
  const folder = await mkdtemp(join(tmpdir(), 'scopewire-bench-'));
  const cells = ['100 services', '1000 services'];
  const measure = async (cell) => {
    const registry = new ServiceRegistry(new DependencyConfigurator());
    registry.addServiceType('service', {
      class: Service,
      expose: ['list', 'get', 'create'],
      create: () => new Service(),
    });
    const started = performance.now();
    const server = await serve(registry, await loadConfig(join(folder, cell)), 'd.s', {
      signals: false,
      env: {},
    });
    const elapsed = performance.now() - started;
    await server.close();
    return elapsed;
  };
  try {
    for (const cell of cells) await writeFile(join(folder, cell), deployment(parseInt(cell)));
    // Unmeasured, so that importing and compiling do not flatter the ratio by slowing the small file.
    for (const cell of [...cells, ...cells]) await measure(cell);
    const samples = await interleave(cells, { rounds, measure });
    return ratioTable(samples, { baseline: cells[0], unit: 'ms', title: 'File to listening' });
  } finally {
    await rm(folder, { recursive: true });
  }
}
