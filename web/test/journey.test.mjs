// One person's path through the UI alone. The API only makes their account, and is a witness.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import {
  assertAccessible,
  button,
  card,
  field,
  link,
  region,
  screenshot,
  showsState,
  startDemo,
  suite,
} from './harness.mjs';

const USER = { name: 'Zoë "Z" Müller', role: 'operator', password: 'correct horse battery' };
const CELL = 'Zelle <1>';
const CURRENT_A = 3.2;
const LIMIT_AH = 0.007;

/** Each pulse is within the limit. Both together are not, so skipping the rest between them trips it. */
const protocol = (rate) => `{
  "name": "Two pulses",
  "record_period_s": 1,
  "limits": {"max_one_way_ah": ${LIMIT_AH}},
  "steps": [
    "Discharge at ${rate} for 6 seconds",
    "Rest for 1 hour",
    "Discharge at 1C for 6 seconds"
  ]
}
`;

suite(
  'a newcomer on the demo rack',
  () => startDemo({ speed: 1 }),
  ({ scenario }) => {
    scenario('goes from signing in to an exported file', { signedIn: false }, async (page, demo) => {
      const dialog = page.getByRole('dialog');
      const header = page.locator('.page-header');
      const go = (name) => link(page.getByRole('navigation', { name: 'Pages' }), name).click();
      const look = async (name) => {
        await screenshot(page, `journey-${name}`);
        await assertAccessible(page);
      };

      await demo.api('/users', USER);
      await field(page, 'Name').fill(USER.name);
      await field(page, 'Password').fill(USER.password);
      await button(page, 'Sign in').click();
      await showsState(card(page, 'ch5'), 'idle');

      await go('Cells');
      await button(page, 'Register cells').click();
      await field(dialog, 'ID').fill(CELL);
      await field(dialog, 'Type').selectOption('ncr18650b');
      await button(dialog, 'Register').click();
      await link(page, CELL).waitFor();
      await look('cells');

      await go('Protocols');
      await button(page, 'New protocol').click();
      const text = region(page, 'Text');
      await field(page, 'Protocol text').fill(protocol('9C'));
      await text.getByText(/more than the 6\.4 A/).waitFor();
      await look('mistake');
      await field(page, 'Protocol text').fill(protocol('1C'));
      await text.getByText('No problems', { exact: true }).waitFor();
      await button(page, 'Save').click();
      await button(dialog, 'Save').click();
      await page.waitForURL(/protocols\/\d+$/);

      await link(page, 'Dry-run or start').click();
      await field(page, 'Registered cell').selectOption(CELL);
      await page.getByRole('button', { name: /^ch5,/ }).click();
      await region(page, 'Dry run').getByText('1 h 00 min').first().waitFor();
      await look('dry-run');
      await button(page, 'Review and start').click();
      await button(dialog, 'Start').click();
      await page.waitForURL(/#\/runs\/\d+$/);
      const id = Number(page.url().split('/').at(-1));

      assert.match(await link(header, 'library version 1').getAttribute('href'), /^#\/protocols\/\d+\?version=1$/);
      await page.locator('.step', { hasText: 'Rest for 1 hour' }).waitFor();
      for (const [label, state] of [
        ['Pause', 'paused'],
        ['Resume', 'running'],
      ]) {
        await button(page, label).click();
        await showsState(header, state);
        assert.equal((await demo.api(`/runs/${id}`)).state, state);
      }

      await button(page, 'Skip step').click();
      await button(dialog, 'Skip it').click();
      await page.locator('.toast.alarm', { hasText: 'Alarm on ch5' }).waitFor();
      await showsState(header, 'faulted');
      assert.equal((await demo.api('/channels/ch5')).fault.code, 'one_way_charge');
      await look('tripped');

      await link(page, '1 fault').click();
      await showsState(card(page, 'ch5'), 'faulted');
      await region(page, 'Faults').getByText('output verified off').waitFor();
      await button(page, 'Clear fault on ch5').click();
      await showsState(card(page, 'ch5'), 'paused');
      await look('acknowledged');

      // This run is too young to have a health, so a campaign's is looked at.
      await go('Health');
      await page.locator('main a[href^="#/health/1"]').first().click();
      await region(page, 'Ranking').getByRole('rowheader', { name: 'Hold last' }).waitFor();
      await look('health');

      await go('Runs');
      await page.getByRole('link', { name: 'Two pulses' }).click();
      await button(page, 'Stop').click();
      await button(dialog, 'Stop run').click();
      await showsState(header, 'stopped');
      await button(page, 'Download…').click();
      const [download] = await Promise.all([page.waitForEvent('download'), link(dialog, 'Samples (CSV)').click()]);

      const [labels, ...rows] = (await readFile(await download.path(), 'utf8'))
        .trim()
        .split(/\r?\n/)
        .map((line) => line.split(','));
      const column = (label) => rows.map((row) => Number(row[labels.indexOf(label)]));
      const [time_s, voltage_v, current_a] = ['Test Time / s', 'Voltage / V', 'Current / A'].map(column);
      assert.equal(rows.length, (await demo.api(`/runs/${id}`)).sample_count);
      assert.deepEqual(
        time_s,
        [...time_s].sort((a, b) => a - b),
      );
      assert.ok(
        voltage_v.every((value) => value > 3.3 && value < 3.7),
        String(voltage_v),
      );
      const isLoaded = current_a.map((value) => Math.abs(value + CURRENT_A) < 0.05);
      assert.equal(
        isLoaded.filter((loaded, index) => loaded && !isLoaded[index - 1]).length,
        2,
        `two pulses in ${current_a}`,
      );

      const deeds = (await demo.api(`/audit?order=asc&who=${encodeURIComponent(USER.name)}`)).map(({ route }) => route);
      assert.deepEqual(
        deeds.filter((route) => !route.includes('check')),
        [
          'POST /login',
          'POST /cells',
          'POST /protocols',
          'POST /runs',
          'POST /runs/{id}/pause',
          'POST /runs/{id}/resume',
          'POST /runs/{id}/skip',
          'POST /channels/{name}/clear',
          'POST /runs/{id}/stop',
        ],
      );
    });
  },
);
