// Prints the milliseconds that one file takes to read, transform and print, with nothing cached.
import { applyInsertions } from '../../dist/transform/emit/insertions.js';
import { readText } from '../../dist/transform/source/files.js';
import { parse } from '../../dist/transform/source/parse.js';
import { Project } from '../../dist/transform/source/project.js';
import { transform } from '../../dist/transform/transform.js';

const [work, passes, ...paths] = process.argv.slice(2);

function pass() {
  const project = new Project();
  const start = performance.now();
  for (const path of paths) {
    const text = readText(path);
    if (work === 'parse') {
      if (parse(path, text).program.body.length === 0) throw new Error(`${path} was not parsed.`);
      continue;
    }
    const { insertions } = transform(project, path, text, { loader: 'import', lazyImports: 'all' });
    if (!applyInsertions(text, insertions).includes('clock#Clock'))
      throw new Error(`${path} was not transformed.`);
  }
  return (performance.now() - start) / paths.length;
}

parse('loads-the-parser.ts', '');
console.log(Array.from({ length: Number(passes) }, pass).at(-1));
