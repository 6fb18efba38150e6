import assert from 'node:assert/strict';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { eventually, launchBrowser, PATIENCE_MS, startDemo } from './harness.mjs';

const LONG_REST = { name: 'rest', steps: ['Rest for 500 hours'] };

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const region = (page, name) => page.getByRole('region', { name, exact: true });
const card = (page, channel) => page.getByRole('article', { name: channel, exact: true });
const showsState = (scope, state) => scope.locator('.state', { hasText: state }).waitFor();

async function changes(locator) {
  const first = await locator.innerText();
  await eventually(`a change from "${first}"`, async () => (await locator.innerText()) !== first);
}

describe('the web UI on the demo rack', () => {
  let dataDir, demo, browser;

  before(async () => {
    dataDir = await mkdtemp(join(tmpdir(), 'cellbench-web-'));
    demo = await startDemo(dataDir);
    browser = await launchBrowser();
  });

  after(async () => {
    await browser?.close();
    await demo?.stop();
    await rm(dataDir, { recursive: true, force: true });
  });

  /** Runs `steps` in a fresh browser profile, and fails on any console error that does not match `expected`. */
  function scenario(name, { signedIn = true, expected, ...context }, steps) {
    it(name, async () => {
      const page = await browser.newPage({ viewport: { width: 1600, height: 1000 }, ...context });
      page.setDefaultTimeout(PATIENCE_MS);
      const errors = [];
      page.on('pageerror', (error) => errors.push(String(error)));
      page.on('console', (message) => {
        if (message.type() === 'error' && !expected?.test(message.text())) errors.push(message.text());
      });
      try {
        if (signedIn) {
          await page.goto(demo.link);
          await card(page, 'ch1').waitFor();
        }
        await steps(page);
        assert.deepEqual(errors, []);
      } finally {
        await page.close();
      }
    });
  }

  const openRun = (page, id) => page.goto(`${demo.origin}/#/runs/${id}`);
  const runOn = async (channel) => (await demo.api('/channels')).find(({ name }) => name === channel).run_id;

  scenario('signs in by link, and drops the token from the address', {}, async (page) => {
    assert.equal(page.url(), `${demo.origin}/#/`);
    await page.reload();
    await card(page, 'ch1').waitFor();
  });

  scenario('signs in by form, refuses a wrong token, and signs out', { signedIn: false, expected: /status of 401/ }, async (page) => {
    await page.goto(demo.origin);
    await page.getByLabel('Token').fill('not the token');
    await button(page, 'Sign in').click();
    assert.match(await page.getByRole('alert').innerText(), /not the token of this bench/);
    await page.getByLabel('Token').fill(demo.token);
    await button(page, 'Sign in').click();
    await card(page, 'ch1').waitFor();
    await button(page, 'Sign out').click();
    await page.getByLabel('Token').waitFor();
    await page.reload();
    await page.getByLabel('Token').waitFor();
  });

  scenario('shows running channels with changing values', {}, async (page) => {
    for (const channel of ['ch1', 'ch2', 'ch3', 'ch4']) await showsState(card(page, channel), 'running');
    await showsState(card(page, 'ch6'), 'idle');
    assert.match(await card(page, 'ch1').innerText(), /simulated[^]*\d\.\d{3} V[^]*\d\.\d{3} A[^]*\d\.\d °C/);
    await changes(card(page, 'ch1').locator('.readings'));
  });

  scenario('has every estimator scored in each campaign, and their fusion on the page', {}, async (page) => {
    const expected = ['charge-curve', 'cnn-wnn-wlstm', 'dwt', 'dwt_fixed', 'fused', 'indicators-elm'];
    for (const id of [1, 2, 3, 4]) {
      const { scores } = await demo.api(`/runs/${id}/validation`);
      assert.deepEqual(scores.filter(({ count }) => count > 0).map(({ estimator }) => estimator), expected);
    }
    await openRun(page, 1);
    await region(page, 'State of health').getByText(/90 % interval: \d+ to \d+ · about \d+ days/).waitFor();
  });

  scenario('shows a scored estimate beside its baselines', {}, async (page) => {
    const { id, estimator } = await eventually('a scored run', async () => {
      for (const run of await demo.api('/runs')) {
        const score = (await demo.api(`/runs/${run.id}/validation`)).scores.find(({ count }) => count > 0);
        if (score) return { id: run.id, estimator: score.estimator };
      }
      return null;
    }, 5 * PATIENCE_MS);
    await openRun(page, id);
    const scores = region(page, 'Scores');
    const cells = scores.getByRole('row').filter({ has: page.getByRole('rowheader', { name: estimator, exact: true }) }).locator('td');
    await eventually("the daemon's score in the table", async () => {
      const score = (await demo.api(`/runs/${id}/validation`)).scores.find((entry) => entry.estimator === estimator);
      const errors = [score.mae_pct, score.max_pct, score.rmse_pct, score.mape_pct].map((value) => value.toFixed(2));
      return (await cells.allInnerTexts()).join() === [score.count, ...errors].join();
    });
    assert.match(await scores.innerText(), /Hold last[^]*Extrapolate/);
    assert.match(await region(page, 'State of health').locator('.legend').innerText(), new RegExp(`Measured[^]*${estimator}`));
  });

  scenario('fetches the range that is dragged over, and downloads the samples', {}, async (page) => {
    await openRun(page, await runOn('ch1'));
    const plot = region(page, 'Signals').locator('.u-over').first();
    await plot.hover({ position: { x: 200, y: 40 } });
    await page.mouse.down();
    await plot.hover({ position: { x: 400, y: 40 } });
    const [reply] = await Promise.all([page.waitForResponse(/series\?from_s=/), page.mouse.up()]);
    const { from_s, to_s } = await reply.json();
    assert.ok(from_s < to_s && to_s - from_s < 1800, `${from_s} to ${to_s} is not a small part of the hour`);
    await Promise.all([page.waitForResponse(/series\?last_s=3600/), button(page, 'Zoom out').click()]);

    const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'Download CSV' }).click()]);
    assert.match(await readFile(await download.path(), 'utf8'), /^.*Voltage.*\r?\n\d/);
    const [table] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'cycles', exact: true }).click()]);
    assert.match(await readFile(await table.path(), 'utf8'), /^run_id,cycle,.*\n\d/);
    const [report] = await Promise.all([page.context().waitForEvent('page'), page.getByRole('link', { name: 'Report' }).click()]);
    assert.equal(await report.locator('header').evaluate((header) => globalThis.getComputedStyle(header).borderBottomWidth), '3px', 'its style is blocked');
    await report.close();
  });

  scenario('pauses, resumes and stops a run', {}, async (page) => {
    const { id } = await demo.api('/runs', { channel: 'ch5', cell: 'ncr18650b', protocol: LONG_REST });
    await openRun(page, id);
    const header = region(page, 'Run');
    await showsState(header, 'running');
    for (const [labels, state] of [[['Pause'], 'paused'], [['Resume'], 'running'], [['Stop', 'Stop run'], 'stopped']]) {
      for (const label of labels) await button(header, label).click();
      await showsState(header, state);
      assert.equal((await demo.api(`/runs/${id}`)).state, state);
    }
    await region(page, 'Events').getByText('Paused by an operator').waitFor();
  });

  scenario('keeps a name with markup as text', {}, async (page) => {
    const name = `<img src=x onerror="alert(1)"><b>Zoë's</b> &amp;`;
    await demo.api('/runs', { channel: 'ch5', cell: 'ncr18650b', name, protocol: LONG_REST });
    await region(page, 'Runs').getByRole('link', { name, exact: true }).waitFor();
    assert.equal(await page.locator('main img, main b').count(), 0);
    await card(page, 'ch5').getByRole('link', { name, exact: true }).click();
    assert.equal(await region(page, 'Run').getByRole('heading', { level: 1 }).innerText(), name);
    assert.equal(await page.locator('main img, main b').count(), 0);
  });

  scenario('fits a phone, with the emergency stop in reach', { viewport: { width: 360, height: 740 }, colorScheme: 'dark' }, async (page) => {
    const fits = async () => {
      await region(page, 'Events').getByRole('table').scrollIntoViewIfNeeded();
      assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360);
      const { x, y, width } = await button(page, 'Emergency stop').boundingBox();
      assert.ok(y >= 0 && x + width <= 360);
    };
    await fits();
    await openRun(page, await runOn('ch1'));
    await region(page, 'Signals').locator('canvas').first().waitFor();
    await fits();
  });

  scenario('says so when a run does not exist', { expected: /status of 404/ }, async (page) => {
    await openRun(page, 999_999);
    await page.getByText('There is no run 999999').waitFor();
  });

  scenario('looks stale while the daemon is away, and recovers by itself', { expected: /net::ERR_|status of 503/ }, async (page) => {
    await demo.stop();
    await page.getByText('No live data').waitFor();
    assert.equal(await page.locator('main.stale').count(), 1);
    demo = await startDemo(dataDir, demo.host);
    await page.getByText('No live data').waitFor({ state: 'detached' });
    await changes(card(page, 'ch1').locator('.readings'));
  });

  // Last, because it leaves the rack faulted.
  scenario('stops the rack once confirmed, and clears a fault', {}, async (page) => {
    await button(page, 'Emergency stop').click();
    await button(page, 'Cancel').click();
    assert.ok((await demo.api('/channels')).every(({ fault }) => fault === null));

    await button(page, 'Emergency stop').click();
    await button(page, 'Stop everything').click();
    for (const { name } of await demo.api('/channels')) await showsState(card(page, name), 'faulted');

    const fault = region(page, 'Faults').getByRole('listitem').filter({ has: button(page, 'Clear fault on ch1') });
    await fault.getByText('output verified off').waitFor();
    await fault.getByRole('button').click();
    await showsState(card(page, 'ch1'), 'paused');
    assert.equal(await fault.count(), 0);
    await showsState(card(page, 'ch2'), 'faulted');
  });
});
