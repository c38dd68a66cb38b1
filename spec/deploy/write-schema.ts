// Run by `npm run schema`, after a change to the keys of the file.
import { writeFileSync } from 'node:fs';
import { jsonSchema } from '../../lib/deploy/file/schema.js';

writeFileSync(
  new URL('../../lib/deploy/deployment.schema.json', import.meta.url),
  JSON.stringify(jsonSchema()),
);
