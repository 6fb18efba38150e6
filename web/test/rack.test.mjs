import assert from 'node:assert/strict';
import {
  button,
  card,
  changes,
  checkLooks,
  eventually,
  field,
  link,
  LONG_REST,
  MARKUP,
  PHONE,
  region,
  showsState,
  startDemo,
  startServe,
  suite,
} from './harness.mjs';

const summary = (page) => page.getByRole('group', { name: 'Channels by state' });
const restOn = (daemon, channel, name) =>
  daemon.api('/runs', { channel, cell: 'ncr18650b', name, protocol: LONG_REST });

suite('the rack page on the demo rack', startDemo, ({ scenario }) => {
  scenario('shows channels, chambers and devices as the daemon has them', {}, async (page, demo) => {
    for (const { name, state, run_name, cell } of await demo.api('/channels')) {
      await showsState(card(page, name), state);
      const text = await card(page, name).innerText();
      assert.ok(text.includes(run_name) && text.includes(cell), text);
    }
    await button(summary(page), '4 Running').waitFor();
    await button(summary(page), '2 Idle').waitFor();
    assert.match(await card(page, 'ch1').innerText(), /simulated[^]*\d\.\d{3} V[^]*\d\.\d{3} A[^]*\d\.\d °C[^]*\d+ %/);
    await changes(card(page, 'ch1').locator('.readings'));
    await card(page, 'ch4')
      .getByRole('img', { name: /^Voltage in the last 6 h/ })
      .waitFor();
    assert.match(await region(page, 'Chambers').innerText(), /cool[^]*ch1, ch2[^]*warm[^]*ch3, ch4/);
    assert.match(await region(page, 'Devices').innerText(), /cycler\s+answers/);
    await checkLooks(page, 'rack');
  });

  scenario('keeps a name with markup as text in each view, and shows the queue', {}, async (page, demo) => {
    await restOn(demo, 'ch5', MARKUP);
    const next = await restOn(demo, 'ch5', 'next');
    await link(card(page, 'ch5'), `run ${next.id}`).waitFor();
    await card(page, 'ch5')
      .getByText(/^about 20 d \d+ h left, until/)
      .waitFor();
    await field(page, 'Search channels').fill("ZOË'S");
    await page.getByText('1 of 6 channels').waitFor();
    for (const view of ['Table', 'Tiles', 'Cards']) {
      await button(page, view).click();
      await link(page, MARKUP).waitFor();
      assert.equal(await page.locator('main img, main b').count(), 0);
    }
  });

  scenario('keeps the emergency stop in reach on a phone', { viewport: { width: 360, height: 740 } }, async (page) => {
    await region(page, 'Devices').scrollIntoViewIfNeeded();
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360);
    const { x, y, width } = await button(page, 'Emergency stop').boundingBox();
    assert.ok(y >= 0 && x + width <= 360);
  });

  scenario('keeps the emergency stop in reach behind a dialog', {}, async (page) => {
    const { x, y, width, height } = await button(page, 'Emergency stop').boundingBox();
    await button(page, 'Add a user').click();
    await field(page, 'Name').fill('half a name');
    await page.mouse.click(x + width / 2, y + height / 2);
    await button(page.getByRole('dialog', { name: 'Stop the whole rack?' }), 'Cancel').click();
    assert.equal(await field(page, 'Name').inputValue(), 'half a name');
  });

  // Last, because it leaves the rack faulted.
  scenario('stops the rack by keyboard once confirmed, and clears faults', {}, async (page, demo) => {
    await card(page, 'ch1').waitFor();
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await eventually('the focus on the emergency stop', async () => {
      await press('Tab');
      return (await page.locator(':focus').innerText()) === 'Emergency stop';
    });
    await press('Enter');
    await page.getByRole('dialog').waitFor();
    await press('Escape');
    await page.locator('.emergency:focus').waitFor();
    assert.ok((await demo.api('/channels')).every(({ fault }) => fault === null));

    await press('Enter');
    await page.getByRole('dialog').waitFor();
    await press('Tab', 'Enter');
    await button(summary(page), '6 Faulted').waitFor();
    await page.locator('.toast.alarm', { hasText: /and \d others.*pressed the emergency stop/ }).waitFor();
    assert.match(await page.title(), /^FAULT/);
    await checkLooks(page, 'rack-faulted');

    const fault = region(page, 'Faults')
      .getByRole('listitem')
      .filter({ has: button(page, 'Clear fault on ch1') });
    await fault.getByText('output verified off').waitFor();
    await fault.getByRole('button').click();
    await showsState(card(page, 'ch1'), 'paused');
    await showsState(card(page, 'ch2'), 'faulted');

    await button(region(page, 'Events'), 'Alarms').click();
    const rows = region(page, 'Events').locator('tbody tr');
    const alarms = await demo.api('/events?severity=alarm');
    await eventually('only the alarms', async () => (await rows.count()) === alarms.length);
  });
});

const LARGE_RACK = {
  devices: { cycler: { driver: 'sim-cycler' } },
  channels: Object.fromEntries(
    Array.from({ length: 256 }, (_, index) => [
      `ch${index + 1}`,
      { cycler: `cycler.${index + 1}`, sample_period_s: 1 },
    ]),
  ),
};

suite(
  'the rack page with 256 channels',
  () => startServe(LARGE_RACK),
  ({ scenario }) => {
    const tile = (page, name) => page.locator('.tile', { hasText: `${name},` });

    scenario('has them all on one screen, and finds one', {}, async (page, daemon) => {
      const runs = await Promise.all(
        Array.from({ length: 40 }, (_, index) => restOn(daemon, `ch${3 * index + 1}`, `batch ${index % 2}`)),
      );
      await daemon.api(`/runs/${runs[1].id}/pause`, {});
      await button(page, 'Not now').click();
      await button(summary(page), '39 Running').waitFor();
      assert.equal(await page.locator('.tile').count(), 256);
      const { y, height } = await page.locator('.tiles').boundingBox();
      assert.ok(y + height <= page.viewportSize().height, `the tiles end at ${y + height} px`);

      await tile(page, 'ch3').click();
      await page.keyboard.press('ArrowRight');
      await showsState(card(page, 'ch4'), 'paused');
      await card(page, 'ch4')
        .getByText(/^Paused by/)
        .waitFor();
      await checkLooks(page, 'rack-256');
      await page.keyboard.press('End');
      await link(card(page, 'ch256'), 'Start a run on ch256').waitFor();

      await button(summary(page), '39 Running').click();
      await field(page, 'Search channels').fill('batch 0');
      await button(page, 'Table').click();
      await page.reload();
      await page.getByText('20 of 256 channels').waitFor();
      assert.deepEqual(await page.locator('.channel-table tbody a').allInnerTexts(), Array(20).fill('batch 0'));
      await checkLooks(page, 'rack-table');
      await field(page, 'Search channels').fill('no such thing');
      await button(page, 'Show all channels').click();
      await page.getByRole('rowheader', { name: 'ch256' }).waitFor();
    });

    scenario('stops them all from a phone, and clears them all', { viewport: PHONE }, async (page, daemon) => {
      await tile(page, 'ch256').scrollIntoViewIfNeeded();
      await button(page, 'Emergency stop').click();
      await button(page, 'Stop everything').click();
      await link(page, '256 faults').waitFor();
      assert.equal(await page.evaluate('document.documentElement.scrollWidth'), PHONE.width);
      await button(page, 'Clear all').click();
      await button(page, 'Clear faults').click();
      await region(page, 'Faults').waitFor({ state: 'detached' });
      assert.ok((await daemon.api('/channels')).every(({ fault }) => fault === null));
    });
  },
);
