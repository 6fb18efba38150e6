import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import {
  button,
  checkLooks,
  eventually,
  field,
  link,
  MARKUP,
  region,
  startDemo,
  startServe,
  suite,
} from './harness.mjs';

const REFUSED = /status of 40[04]/;
const range = (length) => Array.from({ length }, (_, index) => index);
const csv = (name, heading, rows) => ({
  name,
  mimeType: 'text/csv',
  buffer: Buffer.from([heading, ...rows, ''].join('\n')),
});
const legendOf = async (scope) => (await scope.locator('.legend li').allInnerTexts()).map((text) => text.trim());
const plotOf = (scope, name) => scope.getByRole('img', { name });
const rangesOf = async (plot) => JSON.parse(await eventually('a drawn plot', () => plot.getAttribute('data-ranges')));
const tab = (page, name) => page.getByRole('tab', { name }).click();

/** 40 mΩ, and an arc of 20 mΩ. */
const spectrum = (name) =>
  csv(
    name,
    'f_hz,re_mohm,im_mohm',
    range(31).map((index) => {
      const frequency_hz = 10 ** (3 - index / 6);
      const turn = frequency_hz / 2;
      return [frequency_hz, 40 + 20 / (1 + turn ** 2), (-20 * turn) / (1 + turn ** 2)].join();
    }),
  );

/** Ten hours from full to empty at 0.2 A, with dV/dSOC at its greatest at 60 %. */
const slowDischarge = (name, heading) =>
  csv(
    name,
    heading,
    range(3600).map((index) => {
      const soc_pct = 100 - index / 36;
      return [10 * index, -0.2, (3.4 + 0.006 * soc_pct + 0.03 * Math.tanh((soc_pct - 60) / 5)).toFixed(6)].join();
    }),
  );

suite(
  'health on the demo rack',
  () => startDemo({ speed: 1 }),
  ({ scenario, open }) => {
    scenario('lists every run, and compares the ticked ones', { at: '#/health' }, async (page, demo) => {
      const compared = region(page, 'Cells compared');
      await eventually('four runs', async () => (await legendOf(compared)).length === 4);
      await eventually("the daemon's figure in the table", async () => {
        const { now } = await demo.api('/runs/2/health');
        return (await page.getByRole('row', { name: /Run 2/ }).innerText()).includes(now.soh_pct.toFixed(1));
      });
      await checkLooks(page, 'health-all');

      for (const id of [1, 3, 4]) await field(page, `Compare run ${id}`).uncheck();
      await button(compared, 'Time').click();
      await button(compared, '% of initial').click();
      await page.reload();
      await eventually('one run', async () => (await legendOf(compared)).join() === 'Run 2 · samsung-50e · simulated');
      const { x, y } = await rangesOf(plotOf(compared, 'SOH (% of initial) against Run time (days)'));
      assert.ok(x[1] > 13 && x[1] < 15 && y[0] < 100 && y[1] > 100, `${x} by ${y}`);
      await link(page, 'Run 2 Drive-cycle aging').click();
      await region(page, 'State of health').getByText('% of initial').waitFor();
    });

    scenario(
      'ranks every estimator with the baselines, and singles one out',
      { at: '#/health/2' },
      async (page, demo) => {
        const expected = ['charge-curve', 'cnn-wnn-wlstm', 'dwt', 'dwt_fixed', 'fused', 'indicators-elm'];
        for (const id of [1, 2, 3, 4]) {
          const { scores } = await demo.api(`/runs/${id}/validation`);
          assert.deepEqual(
            scores.filter(({ count }) => count > 0).map(({ estimator }) => estimator),
            expected,
          );
        }
        const ranking = region(page, 'Ranking');
        await ranking.getByRole('rowheader', { name: 'Hold last' }).waitFor();
        const rows = await ranking
          .locator('tbody tr')
          .evaluateAll((all) => all.map((row) => [row.cells[0].innerText, Number(row.cells[2].innerText)]));
        const errors = rows.map(([, error]) => error);
        assert.deepEqual(
          errors,
          [...errors].sort((a, b) => a - b),
        );
        // The estimator with the fewest answers has exactly the common checkpoints, and the daemon scores those itself.
        const { scores } = await demo.api('/runs/2/validation');
        const [fewest] = scores.sort((a, b) => a.count - b.count);
        const shown = (name) => rows.find(([text]) => text.split(/\s+/).join(' ').includes(` ${name}`))[1].toFixed(2);
        assert.equal(rows.length, 8);
        assert.match(await ranking.innerText(), new RegExp(`same ${fewest.count} checkpoints`));
        assert.equal(shown(fewest.estimator), fewest.mae_pct.toFixed(2));
        assert.equal(shown('Hold last'), fewest.baselines.hold_last.mae_pct.toFixed(2));
        await checkLooks(page, 'health-run');

        const fade = region(page, 'Estimates against measurements');
        await button(fade, 'charge-curve').click();
        await eventually('one estimator', async () => (await legendOf(fade)).join() === 'charge-curve,Measured');
        await button(ranking, 'All answers').click();
        const fused = scores.find(({ estimator }) => estimator === 'fused');
        const cells = await ranking
          .getByRole('row', { name: /^Fused/ })
          .locator('td')
          .allInnerTexts();
        assert.deepEqual(cells.slice(0, 3), [String(fused.count), fused.mae_pct.toFixed(2), fused.max_pct.toFixed(2)]);

        await field(page, 'End of life at').selectOption('70 %');
        await eventually('the life to 70 %', async () => {
          const { low, high } = (await demo.api('/runs/2/health?end_of_life_pct=70')).remaining_cycles;
          return (await region(page, 'State of health').innerText()).includes(
            `${low.toFixed(0)} to ${high.toFixed(0)}`,
          );
        });
      },
    );

    scenario(
      'lays online impedance over an attached lab spectrum',
      { at: '#/health/2?tab=impedance', expected: REFUSED },
      async (page) => {
        const lab = region(page, 'Lab impedance');
        await lab.getByText('No lab spectrum').waitFor();
        await plotOf(region(page, 'Online impedance'), 'Nyquist').waitFor();
        await button(page, 'Attach a lab spectrum').click();
        const dialog = page.getByRole('dialog');
        await field(dialog, 'Spectrum file').setInputFiles(spectrum(`${MARKUP}.csv`));
        await field(dialog, 'State of charge').fill('75');
        await field(dialog, 'After cycle').fill('9999');
        await button(dialog, 'Attach').click();
        await dialog.getByRole('alert').getByText('no cycle 9999').waitFor();
        await checkLooks(page, 'health-attach');
        await field(dialog, 'After cycle').fill('20');
        await button(dialog, 'Attach').click();

        await lab.getByText(/The median of \d+ valid points/).waitFor();
        assert.match(await lab.innerText(), /Ohmic resistance\s+40 mΩ[^]*Charge transfer\s+20 mΩ[^]*Passed/);
        assert.ok((await legendOf(lab)).includes('Online'));
        const nyquist = plotOf(lab, 'Nyquist');
        const { x, y } = await rangesOf(nyquist);
        const { width, height } = await nyquist.locator('.u-over').boundingBox();
        assert.ok(Math.abs((x[1] - x[0]) / width / ((y[1] - y[0]) / height) - 1) < 0.02, 'the axes are not equal');
        await checkLooks(page, 'health-impedance');

        await tab(page, 'Checkpoints');
        await page.getByRole('row', { name: /Attached 1 Impedance 20 / }).waitFor();
        await checkLooks(page, 'health-checkpoints');
      },
    );

    scenario("gives the verdict on a discharge's peak", { at: '#/health/4?tab=dva' }, async (page, demo) => {
      const panel = region(page, 'Differential voltage analysis');
      await plotOf(panel, 'dV/dSOC (mV/%) against SOC (%)').waitFor();
      await panel.getByText('Reliable peak at').waitFor();
      await checkLooks(page, 'health-dva');
      const legs = await demo.api('/runs/4/dva');
      for (const { step, result } of [legs[0], legs.find(({ cycle }) => cycle === 2)]) {
        await field(panel, 'Charge or discharge').selectOption(String(step));
        const verdict = result.reliable
          ? `Reliable peak at ${result.peak_soc_pct.toFixed(1)} % SOC.`
          : 'No reliable peak.';
        await panel.getByText(`${verdict} ${result.reason}`).waitFor();
      }
      await panel.getByText('No curve').waitFor();
    });

    scenario(
      'trains a model, cancels another, and uses the first on a file',
      { at: '#/health?tab=models' },
      async (page, demo) => {
        await page.getByText('No model yet').waitFor();
        await page.getByLabel(/^Run 2 /).check();
        assert.ok(await page.getByLabel(/^Run 4 /).isDisabled(), 'another cell type can be ticked');
        await field(page, 'Estimator').selectOption('cnn-wnn-wlstm');
        await page.getByText('Settings', { exact: true }).last().click();
        await field(page, 'Epochs').fill('9999');
        await button(page, 'Train').click();
        await page.getByRole('progressbar', { name: 'Training 1' }).waitFor();
        await field(page, 'Estimator').selectOption('charge-curve');
        await button(page, 'Train').click();
        await button(page, 'Cancel training 2').waitFor();
        assert.deepEqual((await demo.api('/trainings/1')).request.settings, { epochs: 9999 });
        await button(page, 'Cancel training 1').click();

        const model = page.getByRole('article', { name: 'Model 1' });
        await model.getByText('trained on simulated cells').waitFor();
        const { held_out } = await demo.api('/models/1');
        assert.match(
          await model.innerText(),
          new RegExp(`Held-out error \\(RMS\\)\\s+${held_out.rmse_pct.toFixed(2)} pt`),
        );
        assert.equal((await demo.api('/trainings/1')).state, 'cancelled');

        const [saved] = await Promise.all([page.waitForEvent('download'), link(model, 'Download').click()]);
        await button(page, 'Add a model file').click();
        await field(page, 'Model file').setInputFiles(await saved.path());
        await field(page.getByRole('dialog'), 'Cell type').fill(MARKUP);
        await button(page, 'Add').click();
        await page.getByRole('heading', { name: `Model 2: charge-curve for ${MARKUP}` }).waitFor();
        await checkLooks(page, 'health-models');
        await button(page.getByRole('article', { name: 'Model 2' }), 'Delete').click();
        await button(page, 'Delete the model').click();
        await page.getByRole('article', { name: 'Model 2' }).waitFor({ state: 'detached' });

        await link(model, 'Use on a file').click();
        await eventually(
          'the model in the form',
          async () => (await field(page, 'Trained model').inputValue()) === '1',
        );
        const samples = await page.request.get(`${demo.origin}/api/v1/runs/2/export?from_s=60000&to_s=130000`);
        await field(page, 'File to analyse').setInputFiles({
          name: 'run.csv',
          mimeType: 'text/csv',
          buffer: await samples.body(),
        });
        await plotOf(region(page, 'State of health by a model'), 'Estimated health').waitFor();
        await plotOf(region(page, 'Online impedance'), 'Nyquist').waitFor();
        await checkLooks(page, 'health-file');
      },
    );

    scenario('lets a viewer look, and start nothing', { role: 'viewer', at: '#/health?tab=models' }, async (page) => {
      await page.getByLabel(/^Run 2 /).check();
      assert.ok(await button(page, 'Train').isDisabled());
      await tab(page, 'Analyse a file');
      assert.ok(await field(page, 'File to analyse').isDisabled());
      await open(page, '#/health/2?tab=impedance');
      assert.ok(await button(page, 'Attach a lab spectrum').isDisabled());
    });
  },
);

suite('health on an empty rack', startServe, ({ scenario, open }) => {
  scenario('says what is missing', { at: '#/health', expected: REFUSED }, async (page) => {
    await page.getByText('No runs yet').waitFor();
    await tab(page, 'Models');
    await page.getByText('No run to learn from').waitFor();
    await open(page, '#/health/7');
    await page.getByText(/no run 7/).waitFor();
  });

  scenario(
    'asks what a file does not settle, analyses it and stores it',
    { at: '#/health?tab=file', expected: REFUSED },
    async (page) => {
      await field(page, 'File to analyse').setInputFiles(slowDischarge(`${MARKUP}.csv`, 'time_s,current_a,cell'));
      const refusal = await page.getByRole('alert').innerText();
      assert.ok(refusal.includes(MARKUP.slice(1)) && refusal.includes('“Voltage column”'), refusal);
      await checkLooks(page, 'health-file-refused');
      await field(page, 'Voltage column').fill('cell');
      await field(page, 'Capacity').fill('2');
      await page.getByText('How to read the file').click();
      await field(page, 'Voltage unit').selectOption('V');
      await button(page, 'Analyse').click();

      await page.getByText(/Reliable peak at (59\.\d|60\.\d) % SOC/).waitFor();
      assert.match(await region(page, 'What was recognised').innerText(), /3,600 rows[^]*3\.37 to 4\.03 V/);
      await region(page, 'Online impedance').getByText('No result').waitFor();
      const [saved] = await Promise.all([
        page.waitForEvent('download'),
        button(page, 'Download as standard CSV').click(),
      ]);
      assert.equal((await readFile(await saved.path(), 'utf8')).trim().split('\n').length, 3601);

      await button(page, 'Store as a run').click();
      await field(page, 'Rated capacity').fill('2.5');
      await field(page, 'Measured capacities').fill('test_time_s,capacity_ah\n0,2');
      await button(page, 'Store').click();
      await link(page, 'See its health').click();
      await page.getByRole('heading', { name: `${MARKUP}.csv` }).waitFor();
      await region(page, 'State of health').getByText('80.0 % of rated').waitFor();
      await region(page, 'Ranking').getByText('No scores yet').waitFor();
      assert.equal(await region(page, 'Estimators').getByText('No estimate: it is waiting for').count(), 5);
      await checkLooks(page, 'health-young');
      await link(page.getByRole('navigation', { name: 'Breadcrumb' }), 'Health').click();
      await link(page, `Run 1 ${MARKUP}.csv`).waitFor();
    },
  );

  scenario('fits an uploaded spectrum', { at: '#/health?tab=file' }, async (page) => {
    await field(page, 'File to analyse').setInputFiles(spectrum('lab.csv'));
    assert.match(await region(page, 'Impedance').innerText(), /Ohmic resistance\s+40 mΩ/);
    await checkLooks(page, 'health-spectrum');
  });
});
