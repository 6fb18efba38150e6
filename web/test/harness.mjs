// A browser and a daemon for a file of tests, and the checks that every page must pass.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { eventually, PATIENCE_MS } from './daemon.mjs';

export * from './daemon.mjs';

export const DESKTOP = { width: 1920, height: 1080 };
export const PHONE = { width: 390, height: 844 };
export const MARKUP = `<img src=x onerror="alert(1)"><b>Zoë's</b> &amp;`;
export const LONG_REST = { name: 'rest', steps: ['Rest for 500 hours'] };
/** What the console says while the daemon is stopped. */
export const DAEMON_AWAY = /net::ERR_|status of 503/;

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const field = (scope, label) => scope.getByLabel(label, { exact: true });
export const region = (scope, name) => scope.getByRole('region', { name, exact: true });
export const card = (scope, name) => scope.getByRole('article', { name, exact: true });
export const showsState = (scope, state) => scope.locator('.state', { hasText: state }).waitFor();

export async function changes(locator) {
  const first = await locator.innerText();
  await eventually(`a change from "${first}"`, async () => (await locator.innerText()) !== first);
}

export function launchBrowser() {
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));
  if (!executablePath) throw new Error('chromium is not on PATH');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Fails on any finding of axe-core that is serious or critical. */
export async function assertAccessible(page) {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"], preload: false })');
  const findings = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`));
  assert.deepEqual(findings, [], `${page.url()}\n${findings.join('\n')}`);
}

async function assertNoSidewaysScroll(page) {
  const excess_px = await page.evaluate('document.documentElement.scrollWidth - document.documentElement.clientWidth');
  assert.equal(excess_px, 0, `${page.url()} is ${excess_px} px too wide`);
}

/** Saves NAME.png in the folder that CELLBENCH_SHOTS names, if it names one. */
export async function screenshot(page, name) {
  const folder = process.env.CELLBENCH_SHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}

/** Gives a browser profile the cookie for `{ token }` or `{ name, password }`. */
export function signIn(context, { origin }, data) {
  return context.request.post(`${origin}/api/v1/login`, { data, headers: { Origin: origin }, failOnStatusCode: true });
}

const nextFrames = (page) =>
  page.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))');

/** Checks the page as it stands in light, in dark and on a phone, with a screenshot of each. */
export async function checkLooks(page, name) {
  const viewport = page.viewportSize();
  for (const [look, colorScheme, size] of [
    ['dark', 'dark', DESKTOP],
    ['phone', 'light', PHONE],
    ['light', 'light', DESKTOP],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(size);
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor({ state: 'attached' });
    await nextFrames(page);
    await screenshot(page, `${name}-${look}`);
    await assertNoSidewaysScroll(page);
    await assertAccessible(page);
  }
  await page.setViewportSize(viewport);
}

/**
 * Describes tests that share one daemon, from `startDaemon`, and one browser. `define` is given:
 * - `scenario(name, options, steps)`, which runs `steps(page, daemon)` in a fresh browser profile and fails on any
 *   console error that does not match `options.expected`. The page is signed in with a token of `options.role`
 *   (the admin's by default), unless `signedIn` is false, and open at `options.at`, unless that is null.
 *   Other options go to Playwright's context.
 * - `open(page, '#/runs/1')`.
 */
export function suite(title, startDaemon, define) {
  describe(title, () => {
    let daemon, browser;
    before(async () => {
      daemon = await startDaemon();
      browser = await launchBrowser();
    });
    after(async () => {
      await browser?.close();
      await daemon?.remove();
    });

    const open = (page, hash) => page.goto(`${daemon.origin}/${hash}`);
    const scenario = (name, { signedIn = true, role = 'admin', at = '#/', expected, ...options }, steps) =>
      it(name, async () => {
        const context = await browser.newContext({ viewport: DESKTOP, ...options });
        context.setDefaultTimeout(PATIENCE_MS);
        const errors = [];
        context.on('weberror', (failure) => errors.push(String(failure.error())));
        context.on('console', (message) => {
          if (message.type() === 'error' && !expected?.test(message.text()))
            errors.push(`${message.text()} (${message.location().url})`);
        });
        const page = await context.newPage();
        try {
          if (signedIn) await signIn(context, daemon, { token: await daemon.tokenOf(role) });
          if (at !== null) await open(page, at);
          await steps(page, daemon);
        } catch (error) {
          await screenshot(page, `failed-${name.replace(/\W+/g, '-')}`);
          if (errors.length > 0) console.error(errors.join('\n'));
          throw error;
        } finally {
          await context.close();
        }
        assert.deepEqual(errors, []);
      });
    define({ scenario, open });
  });
}
