// All that the shop injects, for `scopewire check` and `scopewire graph`. It opens no port and no connection.
import { di } from './container.js';
import { createApp } from './http/server.js';
import { relayOutbox } from './jobs/relay.js';
import { createProcessor } from './jobs/worker.js';

createApp(di);
createProcessor(di);

export { di, relayOutbox };
