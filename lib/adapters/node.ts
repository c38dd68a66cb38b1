export { closeOnSignal } from './shutdown/close-on-signal.js';
export type { ShutdownOptions } from './shutdown/options.js';
export { shutdown } from './shutdown/shutdown.js';
