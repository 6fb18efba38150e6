import assert from 'node:assert/strict';
import { button, checkLooks, field, link, MARKUP, region, startServe, suite } from './harness.mjs';

const POUCH = {
  'Name of the type': 'pouch',
  'Rated capacity': '10',
  'Nominal voltage': '3.7',
  'Lowest voltage': '3.9',
  'Highest voltage': '4.2',
  'Highest charge rate': '0.5',
  'Highest discharge rate': '2',
};

/** A run from a file, with a cycle for each capacity. */
async function importRun(daemon, cell_id, capacities_ah) {
  const rows = capacities_ah.flatMap((_, index) =>
    [1, 1, -1, -1].map((current_a, row) => `${40 * index + 10 * row},3.7,${current_a},${index + 1}`),
  );
  const capacities = [
    'cycle,capacity_ah',
    ...capacities_ah.map((capacity_ah, index) => `${index + 1},${capacity_ah}`),
  ].join('\n');
  const response = await fetch(
    `${daemon.origin}/api/v1/files/import?${new URLSearchParams({ name: 'cycling.csv', cell_id, capacities })}`,
    {
      method: 'POST',
      headers: { Authorization: `Bearer ${daemon.token}` },
      body: ['time_s,voltage_v,current_a,cycle', ...rows, ''].join('\n'),
    },
  );
  assert.equal(response.status, 201, await response.text());
}

suite('the cells pages', startServe, ({ scenario, open }) => {
  scenario(
    'registers cells of an own type, and keeps what was typed after a refusal',
    { at: '#/cells', expected: /status of 40[09]/ },
    async (page, daemon) => {
      await page.getByText('No cell is registered yet').waitFor();
      await checkLooks(page, 'cells-empty');
      await daemon.api('/cells', { id: 'P2', type: 'samsung-50e', notes: 'Batch 7' });

      await button(page, 'Register cells').click();
      const dialog = page.getByRole('dialog');
      await field(dialog, 'ID').fill(`${MARKUP}\nP2\nP3`);
      await field(dialog, 'Notes').fill(MARKUP);
      await field(dialog, 'Type').selectOption({ label: 'A type of my own…' });
      for (const [label, value] of Object.entries(POUCH)) await field(dialog, label).fill(value);
      await dialog.getByText('"Nominal voltage" must lie between').waitFor();
      assert.ok(await button(dialog, 'Register 3 cells').isDisabled());
      await field(dialog, 'Lowest voltage').fill('3');
      await dialog.getByText('20 A (2C)').first().waitFor();
      await checkLooks(page, 'cells-register');

      await button(dialog, 'Register 3 cells').click();
      await dialog.getByText('"P2" is registered already').waitFor();
      assert.equal(await field(dialog, 'ID').inputValue(), 'P2\nP3');
      await field(dialog, 'ID').fill('P3');
      await button(dialog, 'Register').click();
      await link(page, 'P3').waitFor();
      assert.deepEqual(
        (await daemon.api('/cells')).map(({ id, rated_ah }) => [id, rated_ah]),
        [
          ['P2', 4.9],
          [MARKUP, 10],
          ['P3', 10],
        ],
      );

      await field(page, 'Search the cells').fill('batch');
      await link(page, 'P3').waitFor({ state: 'detached' });
      await field(page, 'Search the cells').fill('');
      await link(page, MARKUP).click();
      await page.getByRole('heading', { name: MARKUP }).waitFor();
      assert.equal(await page.locator('main img, main b').count(), 0);
      await checkLooks(page, 'cell-new');
      await page.locator('main').getByRole('link', { name: 'New run' }).click();
      await region(page, '1. Cell').getByText('3 to 4.2 V').waitFor();
    },
  );

  scenario('shows the capacity of a cell across its runs', {}, async (page, daemon) => {
    await daemon.api('/cells', { id: 'H1', type: 'ncr18650b' });
    await importRun(daemon, 'H1', [3.3, 3.25, 3.2, 3.15]);
    await importRun(daemon, 'H1', [3.1, 3.0, 2.88]);
    await open(page, '#/cells');
    assert.match(await page.getByRole('row', { name: /^H1/ }).innerText(), /2\.88\s+replayed 90\.0/);
    await checkLooks(page, 'cells');
    await link(page, 'H1').click();
    assert.match(await region(page, 'Capacity').innerText(), /2\.88 Ah[^]*90\.0 %[^]*87\.3 %[^]*Run 1[^]*Run 2/);
    const { x, y } = JSON.parse(await page.locator('.plot[data-ranges]').getAttribute('data-ranges'));
    assert.ok(x[1] > 7 && x[1] < 8 && y[0] < 2.88 && y[1] > 3.3, `${x} and ${y}`);
    await checkLooks(page, 'cell');
  });

  scenario('says that a cell is not registered', { at: '#/cells/nobody', expected: /status of 404/ }, async (page) => {
    await page.getByText('No cell has this ID').waitFor();
  });
});
