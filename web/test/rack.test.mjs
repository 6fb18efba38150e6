import assert from 'node:assert/strict';
import { button, card, changes, DAEMON_AWAY, LONG_REST, region, showsState, startDemo, suite } from './harness.mjs';

suite('the rack page on the demo rack', startDemo, ({ scenario, open }) => {
  scenario('signs in by link, and drops the token from the address', { signedIn: false, at: 'favicon.svg' }, async (page, demo) => {
    await page.goto(demo.link);
    await card(page, 'ch1').waitFor();
    assert.equal(page.url(), `${demo.origin}/#/`);
    await page.reload();
    await card(page, 'ch1').waitFor();
  });

  scenario('signs in by form, refuses a wrong token, and signs out', { signedIn: false, expected: /status of 401/ }, async (page, demo) => {
    await page.goto(demo.origin);
    await page.getByLabel('Token').fill('not the token');
    await button(page, 'Sign in').click();
    assert.match(await page.getByRole('alert').innerText(), /not the token of this bench/);
    await page.getByLabel('Token').fill(demo.token);
    await button(page, 'Sign in').click();
    await card(page, 'ch1').waitFor();
    await button(page, 'Account').click();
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

  scenario('keeps a name with markup as text', {}, async (page, demo) => {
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
    await open(page, '#/runs/1');
    await region(page, 'Signals').locator('canvas').first().waitFor();
    await fits();
  });

  scenario('looks stale while the daemon is away, and recovers by itself', { expected: DAEMON_AWAY }, async (page, demo) => {
    await card(page, 'ch1').waitFor();
    await demo.stop();
    await page.getByText('No live data').waitFor();
    assert.equal(await page.locator('main.stale').count(), 1);
    await demo.start();
    await page.getByText('No live data').waitFor({ state: 'detached' });
    await changes(card(page, 'ch1').locator('.readings'));
  });

  // Last, because it leaves the rack faulted.
  scenario('stops the rack once confirmed, and clears a fault', {}, async (page, demo) => {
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
