import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { DependencyConfigurator, injected } from 'scopewire';
import { handler, requestScope } from 'scopewire/express';
import { formatGraph } from 'scopewire/inspect';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { createProject } from '../support/packed.js';
import { findChromium, launchChromium } from './chromium.js';
import { application, awkward, AWKWARD_NAMES, layered, wired } from './fixtures.js';

// In CI a missing browser is a failure.
describe.skipIf(findChromium() === undefined && !process.env.CI)(
  'the graph page',
  { timeout: 180_000 },
  () => {
    let browser: Browser;
    beforeAll(async () => void (browser = await launchChromium()));
    afterAll(() => browser?.close());

    /** Opens the file with the network off, and fails the test on any error or request. */
    async function open(di: DependencyConfigurator, focus?: string) {
      const { dir } = await createProject({
        'graph.html': formatGraph(di.graph(), { format: 'html', focus }),
      });
      const url = pathToFileURL(`${dir}/graph.html`).href;
      const page = await browser.newPage({ offline: true, viewport: { width: 1400, height: 850 } });
      page.setDefaultTimeout(120_000);
      const complaints: string[] = [];
      page.on('pageerror', (error) => complaints.push(error.message));
      page.on('console', (message) => complaints.push(message.text()));
      page.on('request', (request) => {
        if (request.url() !== url && !request.url().startsWith('blob:')) complaints.push(request.url());
      });
      onTestFinished(async () => {
        await page.close();
        if (complaints.length > 0) throw new Error(complaints.join('\n'));
      });
      await page.goto(url);
      await drawn(page);
      return page;
    }

    const drawn = (page: Page) => page.waitForSelector('#canvas[aria-busy="false"]');
    const names = async (page: Page, nodes = '.node') => {
      await drawn(page);
      return (await page.locator(`${nodes} > text:first-of-type`).allTextContents()).sort();
    };
    const node = (page: Page, name: string) =>
      page.locator('.node', { has: page.getByText(name, { exact: true }) });
    const listed = (page: Page, name: string) =>
      page.getByRole('region', { name }).getByRole('button').allTextContents();
    const style = (page: Page, name: string, property: string) =>
      node(page, name)
        .locator('rect')
        .evaluate(
          (rect, wanted) => rect.ownerDocument.defaultView!.getComputedStyle(rect).getPropertyValue(wanted),
          property,
        );

    async function expectTidyBoxes(page: Page) {
      const canvas = (await page.locator('#canvas').boundingBox())!;
      const boxes = await page
        .locator('.node rect')
        .evaluateAll((rects) => rects.map((rect) => rect.getBoundingClientRect().toJSON()));
      const overlapping = boxes.filter((a, index) =>
        boxes
          .slice(0, index)
          .some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
      );
      const outside = boxes.filter(
        (box) =>
          !(
            box.left >= canvas.x &&
            box.right <= canvas.x + canvas.width &&
            box.top >= 0 &&
            box.bottom <= canvas.height
          ),
      );
      expect({ overlapping, outside }).toEqual({ overlapping: [], outside: [] });
    }

    it('puts a route in the first column, however little it needs', async () => {
      const di = new DependencyConfigurator()
        .addSingleton('Pool', { useValue: {} })
        .addScoped('Orders', { inject: ['Pool'], useFactory: () => ({}) })
        .addScoped('Reports', { inject: ['Orders'], useFactory: () => ({}) });
      const health = injected(['Pool'], function health() {});
      const routes = [requestScope(di), handler(health)];
      const page = await open(di);
      const left = async (name: string) => (await node(page, name).boundingBox())!.x;
      expect(await left('health')).toBeLessThan(await left('Reports'));
      expect(await left('Reports')).toBeLessThan(await left('Orders'));
      expect(di.dependsOn(routes[1]!, 'Pool')).toBe(true);
    });

    it('draws every node and edge, coloured by lifetime, with async providers marked', async () => {
      const di = application();
      const page = await open(di);
      expect(await names(page)).toEqual(
        di
          .graph()
          .nodes.map(({ name }) => name)
          .sort(),
      );
      expect(await page.locator('.edge').count()).toBe(di.graph().edges.length);
      await expectTidyBoxes(page);

      const fills = await Promise.all(
        ['Pool', 'Transaction', 'Users', 'listUsers'].map((name) => style(page, name, 'fill')),
      );
      expect(new Set(fills).size).toBe(4);
      expect(await style(page, 'Plugin', 'fill')).toBe(fills[0]);
      expect(await names(page, '.node:has(circle)')).toEqual(['Pool']);
    });

    it('shows what a clicked provider needs and what needs it', async () => {
      const page = await open(application());
      await node(page, 'Transaction').click();
      expect(await listed(page, 'Needs')).toEqual(['Pool']);
      expect(await listed(page, 'Needed by')).toEqual(['Repository', 'Repository<User>']);
      expect(await names(page, '.node.dim')).toEqual(['Plugin']);

      await page.getByRole('button', { name: 'Direct links' }).click();
      expect(await names(page)).toEqual(['Pool', 'Repository', 'Repository<User>', 'Transaction']);
      await page.keyboard.press('Escape');
      expect(await names(page, '.node:not(.dim)')).toHaveLength(8);
    });

    it('searches names and lifetimes', async () => {
      const page = await open(application());
      await page.keyboard.type('/user');
      expect(await names(page, '.node:not(.dim)')).toEqual(['Repository<User>', 'Users', 'listUsers']);
      await page.getByRole('searchbox').fill('user scoped');
      expect(await page.locator('#panel li').allTextContents()).toEqual(['Repository<User>']);
      await page.getByRole('searchbox').fill('[nothing');
      expect(await page.locator('#panel').textContent()).toBe('0 matches');
    });

    it('has problems in red, each leading to its provider', async () => {
      const page = await open(wired({ Fine: [], A: ['B'], B: ['A'], Self: ['Self'], Orders: ['Gone'] }));
      expect(await names(page, '.node.problem')).toEqual(['A', 'B', 'Gone', 'Self']);
      expect(await style(page, 'Gone', 'stroke')).toBe('rgb(210, 31, 31)');
      expect(await page.locator('.edge.faulty').count()).toBe(4);
      await page.getByRole('button', { name: 'No provider is registered for Gone' }).click();
      expect(await listed(page, 'Needed by')).toEqual(['Orders']);
    });

    it('zooms and pans, and a drag selects nothing', async () => {
      const page = await open(application());
      const place = async () => (await node(page, 'Users').locator('text').first().boundingBox())!;
      const before = await place();
      await page.mouse.move(before.x + 20, before.y);
      await page.mouse.down();
      await page.mouse.move(before.x + 120, before.y);
      await page.mouse.up();
      expect((await place()).x).toBeCloseTo(before.x + 100, 0);
      expect(await names(page, '.node.selected')).toEqual([]);
      await page.getByRole('button', { name: 'Zoom in' }).click();
      expect((await place()).width).toBeGreaterThan(before.width * 1.4);
      await page.getByRole('button', { name: 'Fit' }).click();
      expect((await place()).x).toBeCloseTo(before.x, 0);
    });

    it('keeps names as text', async () => {
      const page = await open(awkward());
      expect(await names(page)).toEqual(AWKWARD_NAMES.toSorted());
      for (const name of AWKWARD_NAMES.slice(0, 2)) {
        await page.getByRole('searchbox').fill(name);
        await page.keyboard.press('Enter');
        expect(await page.locator('h2').textContent()).toBe(name);
      }
      expect(await page.locator('img').count()).toBe(0);
      expect(await page.title()).toBe('Dependency graph');
    });

    it('opens on the focused provider', async () => {
      const page = await open(application(), 'Pool');
      expect(await names(page, '.node.selected')).toEqual(['Pool']);
      expect(await names(page)).not.toContain('Plugin');
    });

    it('says when there is nothing', async () => {
      const page = await open(new DependencyConfigurator());
      expect(await page.getByRole('status').textContent()).toBe('Nothing is registered.');
    });

    it('fits 500 providers on a screen, and draws a clicked one with its neighbours alone', async () => {
      const page = await open(layered(500));
      expect(await names(page)).toHaveLength(501);
      await expectTidyBoxes(page);

      await node(page, 'Service250').click();
      expect(await names(page)).toEqual([
        'Service150',
        'Service153',
        'Service250',
        'Service321',
        'Service350',
      ]);
      expect((await node(page, 'Service250').boundingBox())!.height).toBeGreaterThan(35);
      await page.getByRole('button', { name: 'All links' }).click();
      expect(await names(page)).toEqual(expect.arrayContaining(['Service50', 'Service450', 'Logger']));

      await page.getByRole('searchbox').fill('logger');
      await page.keyboard.press('Enter');
      expect(await listed(page, 'Needed by')).toHaveLength(167);
    });
  },
);
