import assert from 'node:assert/strict';
import { eventually, region, startDemo, suite } from './harness.mjs';

suite('health on the demo rack', startDemo, ({ scenario, open }) => {
  scenario('has every estimator scored in each campaign, and their fusion on the page', {}, async (page, demo) => {
    const expected = ['charge-curve', 'cnn-wnn-wlstm', 'dwt', 'dwt_fixed', 'fused', 'indicators-elm'];
    for (const id of [1, 2, 3, 4]) {
      const { scores } = await demo.api(`/runs/${id}/validation`);
      assert.deepEqual(scores.filter(({ count }) => count > 0).map(({ estimator }) => estimator), expected);
    }
    await open(page, '#/runs/1');
    await region(page, 'State of health').getByText(/90 % interval: \d+ to \d+ · about \d+ days/).waitFor();
  });

  scenario('shows a scored estimate beside its baselines', {}, async (page, demo) => {
    const { id, estimator } = await eventually('a scored run', async () => {
      for (const run of await demo.api('/runs')) {
        const score = (await demo.api(`/runs/${run.id}/validation`)).scores.find(({ count }) => count > 0);
        if (score) return { id: run.id, estimator: score.estimator };
      }
      return null;
    }, 5 * PATIENCE_MS);
    await open(page, `#/runs/${id}`);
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
});
