import { expect, test } from 'vitest';
import { installPacked } from '../support/packed.js';

const main = `
import { DependencyConfigurator } from 'scopewire';
import { Mailer } from './mailer.cjs';
import { Users } from './users.cjs';

try {
  console.log(new DependencyConfigurator().addSingleton(Users).addSingleton(Mailer).resolveSync(Users).mailer);
} catch (error) {
  console.log(error.message);
}
`;

/** `mailer.cjs` loads `users.cjs` first, which then sees no `Mailer` yet. */
async function outputWith(inject: string) {
  const project = await installPacked({
    files: {
      'main.js': main,
      'mailer.cjs': "require('./users.cjs'); exports.Mailer = class Mailer {};",
      'users.cjs': `const mail = require('./mailer.cjs');
        exports.Users = class Users { static inject = ${inject}; constructor(mailer) { this.mailer = mailer; } };`,
    },
  });
  return (await project.run('node', ['main.js'])).stdout;
}

test('an import cycle is named as the likely cause, with a fix that works', async () => {
  expect(await outputWith('[mail.Mailer]')).toMatch(
    /of Users is undefined[^]*import cycle[^]*static inject = \(\) =>/,
  );
  expect(await outputWith('() => [mail.Mailer]')).toBe('Mailer {}\n');
});
