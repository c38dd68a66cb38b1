// Usage: npm run bench:deploy -- [routes] [connections] [loading] [--rounds 7] [--seconds 3]
import { parseArgs } from 'node:util';
import { describeMachine } from '../support/table.js';
import { countConnections } from './connections.js';
import { compareLoading } from './loading.js';
import { compareRoutes } from './routes.js';

const parts = { routes: compareRoutes, connections: countConnections, loading: compareLoading };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '7' }, seconds: { type: 'string', default: '3' } },
});
const options = { rounds: Number(values.rounds), seconds: Number(values.seconds), calls: 2000 };
if (
  !(options.rounds >= 1 && options.seconds > 0) ||
  !positionals.every((name) => Object.hasOwn(parts, name))
) {
  console.error(`Name any of ${Object.keys(parts).join(', ')}, with --rounds and --seconds above zero.`);
  process.exit(2);
}

console.log(describeMachine());
for (const name of positionals.length > 0 ? positionals : Object.keys(parts))
  console.log(`\n${await parts[name](options)}`);
