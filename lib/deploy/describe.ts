import { field, type Scalar } from './file/tree.js';
import { endpointsOf, type Endpoint, type Listener } from './plan/listeners.js';
import type { Plan } from './plan/plan.js';
import { formatPath } from './routes/path.js';

const TENTATIVE =
  '? Served if the service has the method. Give its type "class" or "methods" to see for certain.';

/** The routes of each listener, and where each needed service runs. Addresses and URLs are shown as written. */
export function describePlan(plan: Plan): string {
  const sections = plan.listeners.map((listener) => [
    `Listener ${listener.addr.written ?? listener.addr.text}`,
    ...columns(endpointRows(listener)),
  ]);
  const services = [...plan.needed.keys()].sort().map((name) => [name, ...placementColumns(name, plan)]);
  if (services.length > 0) sections.push(['Services', ...columns(services)]);
  if (
    plan.listeners.some(({ routers }) =>
      routers.some(({ routes }) => routes.some((route) => route.tentative)),
    )
  ) {
    sections.push([TENTATIVE]);
  }
  return [[plan.server.id], ...sections].map((lines) => lines.join('\n')).join('\n\n');
}

function endpointRows(listener: Listener): string[][] {
  const probes = listener.probes.map(({ verb, segments, kind }) => [
    verb,
    formatPath(segments),
    `health.${kind}`,
  ]);
  const rows = [...probes, ...endpointsOf(listener).map(endpointRow)];
  return rows.sort((a, b) => Number(a[1]! > b[1]!) - Number(a[1]! < b[1]!));
}

function endpointRow(endpoint: Endpoint): string[] {
  const path = formatPath(endpoint.segments);
  const middlewares = endpoint.middlewares.map(({ text }) => text).join(', ');
  if (endpoint.kind !== 'route') return [endpoint.kind.toUpperCase(), path, endpoint.written.to, middlewares];
  const { verb, router, name, tentative } = endpoint;
  return [verb, path, `${router.name}.${name}${tentative ? '?' : ''}`, middlewares];
}

function placementColumns(name: string, { services, topology, catalog }: Plan): string[] {
  const { placement } = services.get(name)!;
  if (placement === 'remote') return ['remote', topology.serversOf(name).join(', ')];
  if (placement === 'external')
    return ['remote', (field(catalog.externals.get(name)?.node, 'url') as Scalar).text];
  return placement === 'container' ? ['local', 'registered in the container'] : ['local'];
}

function columns(rows: readonly string[][]): string[] {
  const widths: number[] = [];
  for (const row of rows)
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, cell.length);
  return rows.map((row) => `  ${row.map((cell, index) => cell.padEnd(widths[index]!)).join('  ')}`.trimEnd());
}
