// `node --import scopewire/register app.ts` runs TypeScript with the type transform.
import { install } from './node/install.js';

// Loaded twice, as by the flag and by the `scopewire` command, it would transform each file twice.
const INSTALLED = Symbol.for('scopewire.register');
await ((globalThis as { [INSTALLED]?: Promise<void> })[INSTALLED] ??= install());
