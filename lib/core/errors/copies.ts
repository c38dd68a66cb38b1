// A monorepo or a bundle can load scopewire more than once. The copies share no state, so each leaves its
// address on `globalThis`, and an error can name the real cause.

/** Other releases read this too, so fields may be added but never changed. */
interface Copy {
  readonly Token: abstract new () => unknown;
  /** Made as the copy loaded. Unlike `import.meta.url`, a stack names the file in CommonJS and in bundles too. */
  readonly trace: Error;
}

const COPIES = Symbol.for('scopewire.copies');
let own: Copy | undefined;

/** Called once as this copy loads, with the base class of its tokens. */
export function announceCopy(Token: Copy['Token']): void {
  own = { Token, trace: new Error() };
  Reflect.set(globalThis, COPIES, [...loadedCopies(), own]);
}

function loadedCopies(): readonly Copy[] {
  return (Reflect.get(globalThis, COPIES) as Copy[] | undefined) ?? [];
}

function fileOf({ trace }: Copy): string {
  const frame = /^\s+at (?:[^(\n]* \()?(.+):\d+:\d+\)?$/m.exec(String(trace.stack));
  return frame?.[1] ?? 'an unknown file';
}

/** The file of each copy, in the order of loading. */
export function filesOfCopies(): string[] {
  return loadedCopies().map(fileOf);
}

/** Says where a token is from, if another copy made it. */
export function describeForeignToken(value: unknown): string | undefined {
  const maker = loadedCopies().find((copy) => copy !== own && value instanceof copy.Token);
  return maker && `a token from a second copy of scopewire (${fileOf(maker)}, while this is ${fileOf(own!)})`;
}
