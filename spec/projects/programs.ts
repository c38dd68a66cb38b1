// What the projects run. Each opens a real scope, which commits and then cleans up.

/** What every program prints. */
export const COMMITTED = 'save, commit, release';

const wiring = (load: string) => `${load}
const log = [];
class Transaction {
  save() { log.push('save'); return 'saved'; }
  async [Symbol.asyncDispose]() { log.push('release'); }
}
const di = new DependencyConfigurator().addScoped(Transaction, { commit: () => log.push('commit') });`;

export const IMPORTED = wiring("import { Dependency, DependencyConfigurator } from 'scopewire';");
export const REQUIRED = wiring("const { Dependency, DependencyConfigurator } = require('scopewire');");
export const SAVE = 'di.run((tx = Dependency(Transaction)) => tx.save())';
export const PRINT = "console.log(log.join(', '))";

/** The same through `import` and `require`, which must give one copy. */
export const oneCopy = `${IMPORTED}
import required from './required.cjs';
await di.run((tx = required.Dependency(Transaction)) => tx.save());
${PRINT};`;

export const plain = {
  'scope.mjs': `${IMPORTED}\nawait ${SAVE};\n${PRINT};`,
  'scope.cjs': `${REQUIRED}\n${SAVE}.then(() => ${PRINT});`,
  'one-copy.mjs': oneCopy,
  'required.cjs': "exports.Dependency = require('scopewire').Dependency;",
};

/** An application that is wired by its types alone. `extension` ends its relative imports. */
export const typed = (extension = '') => ({
  'src/ports.ts': 'export interface Log {\n  push(line: string): unknown;\n}\n',
  'src/transaction.ts': `import type { Log } from './ports${extension}';

export class Transaction {
  readonly log: Log;
  constructor(log: Log) { this.log = log; }
  async [Symbol.asyncDispose]() {
    this.log.push('release');
  }
}
`,
  'src/app.ts': `import { Dependency, DependencyConfigurator, keyOf, type Type } from 'scopewire';
import type { Log } from './ports${extension}';
import { Transaction } from './transaction${extension}';
import type { User } from './user${extension}';

class Repository<T> {
  model: Type<T>; tx: Transaction; constructor(model: Type<T>, tx: Transaction) { this.model = model; this.tx = tx; }
}
class Users extends Repository<User> {
  save() {
    this.tx.log.push(this.model.name === 'User' ? 'save' : 'lose');
  }
}

export async function main() {
  const log: string[] = [];
  const di = new DependencyConfigurator().addSingleton(keyOf<Log>(), { useValue: log }).addScoped(Users);
  di.addScoped(Transaction, { useFactory: (to: Log) => new Transaction(to), commit: () => log.push('commit') });
  await di.run((users: Users = Dependency()) => users.save());
  return log.join(', ');
}

export function fail() {
  return [keyOf<Log>(), new Error('here')][1];
}

export function neverCalled(users: Users = Dependency()) {
  return users;
}
`,
  'src/user.ts': 'export class User {}\n',
  'src/main.ts': `import { main } from './app${extension}';\nmain().then(console.log);\n`,
});

export const TRANSFORM = 'oxc-parser oxc-resolver';
