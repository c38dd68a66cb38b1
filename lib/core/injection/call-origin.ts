const ADAPTER = /^\s*at (?:\S+\.)?(?:handler|jobProcessor|requestScope)\$?\d* /;
const PLACE = /^\s*at (?:async )?(?:[^(]* \()?(.+:\d+):\d+\)?$/;

/** Where an adapter's function was called. Writing out a stack is the costly half, so that waits until it is asked for. */
export class CallOrigin {
  #trace: Error | undefined = new Error();
  #places: readonly string[] = [];

  /** The file and line of the call. Empty if the stack does not show them. */
  get place(): string {
    return this.#read()[0] ?? '';
  }

  /** The file of the call, then those of its callers, as far as the runtime's module loader or event loop. */
  get files(): string[] {
    return this.#read().map((place) => place.replace(/:\d+$/, ''));
  }

  #read(): readonly string[] {
    if (this.#trace === undefined) return this.#places;
    const frames = String(this.#trace.stack).split('\n');
    this.#trace = undefined;
    const adapter = frames.findIndex((frame) => ADAPTER.test(frame));
    const places =
      adapter < 0 ? [] : frames.slice(adapter + 1).flatMap((frame) => PLACE.exec(frame)?.[1] ?? []);
    const end = places.findIndex((place) => place.startsWith('node:'));
    return (this.#places = end < 0 ? places : places.slice(0, end));
  }
}

/** A place as a developer would type it: with no `file://`, and from the working directory if it is inside. */
export function shortPlace(place: string): string {
  const path = place.startsWith('file://')
    ? decodeURIComponent(place.replace(/^file:\/\/(?:\/(?=\w:))?/, ''))
    : place;
  const folder = `${globalThis.process?.cwd?.() ?? ''}/`.replaceAll('\\', '/');
  return folder.length > 2 && path.replaceAll('\\', '/').startsWith(folder)
    ? path.slice(folder.length)
    : path;
}
