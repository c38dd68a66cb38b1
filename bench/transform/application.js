import { mkdirSync, mkdtempSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const method = (index) => `
  async step${index}(id: string, limit = 10): Promise<Summary[]> {
    const found: Summary[] = [];
    for (const entry of this.#entries.values()) {
      if (entry.owner !== id) continue;
      found.push({ id: entry.id, total: entry.amount * ${index + 1} });
    }
    if (found.length === 0) throw new Error(\`Nothing was found for \${id}\`);
    return found.slice(0, limit);
  }
`;

/** A service of 100 lines that imports two earlier ones and an interface through a barrel. */
function service(index) {
  const others = index === 0 ? [] : [...new Set([index - 1, index >> 1])];
  const text = `import type { Clock } from './ports/index.js';
${others.map((other) => `import type { Service${other} } from './service-${other}.js';`).join('\n')}

export interface Summary { id: string; total: number }

export class Service${index} {
  readonly #entries = new Map<string, { id: string; owner: string; amount: number }>();

  constructor(
    readonly clock: Clock,
${others.map((other) => `    readonly service${other}: Service${other},`).join('\n')}
  ) {}
${Array.from({ length: 8 }, (_, each) => method(each)).join('')}}
`;
  return text + '\n'.repeat(Math.max(0, 101 - text.split('\n').length));
}

/** One request, wired by its types or by lists. It reports nanoseconds per request. */
function request(listed) {
  const inject = (keys) => (listed ? `static inject = [${keys}] as const;` : '');
  return `
import { Dependency, DependencyConfigurator, generic, keyOf, token, typeArg, type Type } from 'scopewire';
interface Clock {}
const ClockKey = ${listed ? "token<Clock>('Clock')" : 'keyOf<Clock>()'};
class User {}
class Database {}
class Cache<T> { ${inject('typeArg(0)')} constructor(readonly model: Type<T>) {} }
class Repository<T> { ${inject('Database, generic(Cache, typeArg(0))')} constructor(readonly db: Database, readonly cache: Cache<T>) {} }
class Service { ${inject('generic(Repository, User), ClockKey')} constructor(readonly users: Repository<User>, readonly clock: Clock) {} }
const handle = async (service: Service = Dependency(${listed ? 'Service' : ''}), clock: Clock = Dependency(${listed ? 'ClockKey' : ''})) => service.clock === clock;

const di = new DependencyConfigurator().addSingleton(ClockKey, { useValue: {} }).addSingleton(Database);
di.addSingleton(Cache).addScoped(Repository).addScoped(Service);
const work = {
  constructors: async () => { const scope = di.scope(); const { clock } = scope.resolveSync(Service); await scope.close(); return clock; },
  markers: () => di.run(handle),
}[process.argv[2]];
async function time(count: number) {
  const start = performance.now();
  for (let done = 0; done < count; done++) if (!(await work())) throw new Error('The request was wired wrongly.');
  return ((performance.now() - start) * 1e6) / count;
}
await time(Number(process.argv[3]));
console.log(await time(Number(process.argv[3])));
`;
}

/** Writes the programs to a temporary folder in which this checkout is installed. */
export function writeApplication(size) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'scopewire-bench-')));
  const indices = Array.from({ length: size }, (_, index) => index);
  const services = indices.map((index) => `service-${index}.ts`);
  const files = {
    'package.json': '{ "name": "application", "type": "module" }',
    'tsconfig.json': '{ "compilerOptions": { "target": "es2022", "module": "nodenext" } }',
    'ports/clock.ts': 'export interface Clock { now(): number }',
    'ports/index.ts': "export type * from './clock.js';",
    'main.ts': `import { DependencyConfigurator } from 'scopewire';
${indices.map((index) => `import { Service${index} } from './service-${index}.js';`).join('\n')}
const di = new DependencyConfigurator();
${indices.map((index) => `di.addScoped(Service${index});`).join('\n')}`,
    'lists.ts': request(true),
    'types.ts': request(false),
    ...Object.fromEntries(services.map((name, index) => [name, service(index)])),
  };
  for (const folder of ['ports', 'node_modules']) mkdirSync(join(dir, folder));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  const link = (name, target) =>
    symlinkSync(fileURLToPath(new URL(target, import.meta.url)), join(dir, 'node_modules', name), 'junction');
  link('scopewire', '../..');
  link('tsx', '../../node_modules/tsx');
  return { dir, services: services.map((name) => join(dir, name)) };
}
