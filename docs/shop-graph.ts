// Takes the picture of the shop's graph page that the README shows. Run it with `npm run docs:graph`.
import { execFileSync } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../spec/inspect/chromium.js';

const command = [resolve('dist/cli/main.js'), 'graph', 'wiring.ts', '--format', 'html'];
const html = execFileSync(process.execPath, command, { cwd: 'docs/examples/shop', maxBuffer: 2 ** 24 });

const browser = await launchChromium();
const folder = await mkdtemp(join(tmpdir(), 'shop-graph-'));
try {
  const file = join(folder, 'graph.html');
  await writeFile(file, html);
  const page = await browser.newPage({ viewport: { width: 1440, height: 440 }, deviceScaleFactor: 1.5 });
  await page.goto(pathToFileURL(file).href);
  await page.waitForSelector('#canvas[aria-busy="false"]');
  await page.addStyleTag({ content: 'nav { display: none }' });
  await page.locator('main').screenshot({ path: 'docs/shop-graph.png' });
} finally {
  await browser.close();
  await rm(folder, { recursive: true });
}
