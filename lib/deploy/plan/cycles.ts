import type { Problems } from '../problems.js';
import type { Service } from './services.js';

/** Reports each cycle of `depends-on`, also one that crosses servers: it could not run as one process. */
export function checkCycles(services: ReadonlyMap<string, Service>, problems: Problems): void {
  const visited = new Set<string>();
  const open = new Map<string, number>();
  // An explicit stack, because a chain may be as long as the file.
  const trail: { service: Service; next: number }[] = [];
  const enter = (service: Service | undefined): void => {
    if (!service || visited.has(service.name)) return;
    visited.add(service.name);
    open.set(service.name, trail.length);
    trail.push({ service, next: 0 });
  };

  for (const root of services.values()) {
    enter(root);
    for (let top = trail.at(-1); top; top = trail.at(-1)) {
      const dependency = top.service.dependencies[top.next++];
      if (!dependency) {
        open.delete(top.service.name);
        trail.pop();
      } else if (open.has(dependency.name)) {
        const path = trail.slice(open.get(dependency.name)).map(({ service }) => service.name);
        problems.add(dependency.at, `Dependency cycle: ${[...path, dependency.name].join(' -> ')}.`);
      } else {
        enter(services.get(dependency.name));
      }
    }
  }
}
