import { fileURLToPath } from 'node:url';

/** Enough to get past the container's own frames. */
const FRAMES_TAKEN = 24;
const FRAMES_SHOWN = 10;

/** Takes the call stack now. The result writes it without scopewire's frames, which is the costly half. */
export function captureOrigin(): () => string {
  const { stackTraceLimit } = Error;
  // `Reflect.set` does not throw where the intrinsics are frozen.
  Reflect.set(Error, 'stackTraceLimit', FRAMES_TAKEN);
  const trace = new Error();
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);

  return () => {
    const frames = String(trace.stack).split('\n').slice(1);
    const hidden = ['node:', ...ownFolder()];
    const callers = frames.filter((frame) => !hidden.some((place) => frame.includes(place)));
    return callers.slice(0, FRAMES_SHOWN).join('\n');
  };
}

/** As a URL and as a path, since frames have either. In a bundle there is no such folder. */
function ownFolder(): string[] {
  const folder = /^(file:.*\/)inspect\/origin\.[jt]s$/.exec(import.meta.url)?.[1];
  return folder === undefined ? [] : [folder, fileURLToPath(folder)];
}
