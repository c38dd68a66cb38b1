import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** `CHROMIUM_PATH`, or else Playwright's own browser or one on the `PATH`. */
export function findChromium(): string | undefined {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)));
  return process.env.CHROMIUM_PATH || [chromium.executablePath(), ...onPath].find((path) => existsSync(path));
}

export function launchChromium() {
  const executablePath = findChromium();
  if (executablePath === undefined) {
    throw new Error(
      'Chromium was not found. Set CHROMIUM_PATH, or run: npx playwright-core install chromium',
    );
  }
  return chromium.launch({ executablePath });
}
