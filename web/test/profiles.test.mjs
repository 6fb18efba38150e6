import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { button, checkLooks, eventually, field, region, startServe, suite } from './harness.mjs';

const shows = (page, text) => region(page, 'Load').filter({ hasText: text }).waitFor();
const table = (name, text) => ({ name, mimeType: 'text/csv', buffer: Buffer.from(text) });

suite('the profiles page', startServe, ({ scenario }) => {
  scenario(
    'shows, plots and exports a profile, and gives a step that plays it',
    { at: '#/profiles', expected: /status of 400/ },
    async (page, daemon) => {
      const usual = await daemon.api('/profiles', { cycle: 'wltc', vehicle: 'tesla-model-3', cell: 'samsung-50e' });
      await shows(page, `${usual.range_km.toFixed(0)} km`);
      await shows(page, `${usual.consumption_wh_per_km.toFixed(1)} Wh/km`);
      await checkLooks(page, 'profiles');

      const box = await page.getByRole('img', { name: 'Speed (km/h) against time' }).boundingBox();
      await page.mouse.move(box.x + box.width * 0.5, box.y + 50);
      await page.mouse.down();
      await page.mouse.move(box.x + box.width * 0.75, box.y + 50);
      await page.mouse.up();
      await shows(page, /Speed [\d.]+ km\/h · Pack power .* kW · Cell power .* W · C-rate/);
      const [from_s, to_s] = (await page.locator('.linked-plots').getAttribute('data-range')).split(' ').map(Number);
      assert.ok(from_s > 750 && to_s < 1450 && to_s > from_s + 300, `${from_s} to ${to_s}`);

      await field(page, 'Cycle').selectOption('us06');
      await field(page, 'Mass as driven').fill('1');
      await page.getByRole('alert').filter({ hasText: 'Mass as driven: ' }).waitFor();
      await field(page, 'Mass as driven').fill('2500');
      await field(page, 'Pack energy').fill('20');
      await shows(page, 'would clamp');
      await page.locator('pre', { hasText: '"pack_energy_kwh": 20' }).waitFor();
      await checkLooks(page, 'profiles-clamped');

      const step = JSON.parse(await page.locator('pre').innerText());
      const checked = await daemon.api('/check', { channel: 'ch1', cell: 'samsung-50e', protocol: { steps: [step] } });
      assert.ok(checked.outcome === 'completed' && checked.discharge_ah > 1);
      const expected = await daemon.api('/profiles', { cycle: 'us06', vehicle: step.vehicle, cell: 'samsung-50e' });
      const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Cell CSV').click()]);
      const powers_w = (await readFile(await download.path(), 'utf8'))
        .trim()
        .split('\n')
        .slice(1)
        .map((row) => Number(row.split(',')[2]));
      assert.deepEqual(
        powers_w,
        expected.cell.power_w.map((power_w) => Number(power_w.toPrecision(9))),
      );
    },
  );

  scenario(
    'takes a trace of my own, and names the line of a mistake in it',
    { at: '#/profiles', expected: /status of 400/ },
    async (page) => {
      await field(page, 'Cycle').selectOption({ label: 'A trace of my own…' });
      await page.getByText('Choose a trace').waitFor();
      await field(page, 'Speed trace').setInputFiles(table('bad.csv', 'time_s,speed_kmh\n0,36\n50,fast\n100,36\n'));
      await page
        .getByRole('alert')
        .filter({ hasText: /bad\.csv.*3/i })
        .waitFor();
      const name = `<b>Zoë's "way".csv`;
      await field(page, 'Speed trace').setInputFiles(table(name, 'time_s,speed_kmh\n0,36\n100,36\n'));
      await shows(page, '1.00 km');
      await eventually('the step', async () => JSON.parse(await page.locator('pre').innerText()).profile === name);
      assert.equal(await page.locator('main b').count(), 0);
      await checkLooks(page, 'profiles-own');
    },
  );
});
