/** The methods of an instance or a prototype, found without running a getter. */
export function methodsOf(target: unknown): string[] {
  const methods = new Set<string>();
  let holder = target;
  while (typeof holder === 'object' && holder !== null && holder !== Object.prototype) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (typeof value === 'function' && name !== 'constructor') methods.add(name);
    }
    holder = Object.getPrototypeOf(holder);
  }
  return [...methods];
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** Names match without regard to case; an exact match comes first. */
export function findName(name: string, names: readonly string[]): string | undefined {
  return names.includes(name) ? name : names.find((candidate) => sameName(candidate, name));
}
