import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { button, LONG_REST, region, showsState, startDemo, suite } from './harness.mjs';

suite('a run on the demo rack', startDemo, ({ scenario, open }) => {
  scenario('fetches the range that is dragged over, and downloads the samples', {}, async (page) => {
    await open(page, '#/runs/1');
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

  scenario('pauses, resumes and stops a run', {}, async (page, demo) => {
    const { id } = await demo.api('/runs', { channel: 'ch5', cell: 'ncr18650b', protocol: LONG_REST });
    await open(page, `#/runs/${id}`);
    const header = region(page, 'Run');
    await showsState(header, 'running');
    for (const [labels, state] of [[['Pause'], 'paused'], [['Resume'], 'running'], [['Stop', 'Stop run'], 'stopped']]) {
      for (const label of labels) await button(header, label).click();
      await showsState(header, state);
      assert.equal((await demo.api(`/runs/${id}`)).state, state);
    }
    await region(page, 'Events').getByText('Paused by an operator').waitFor();
  });

  scenario('says so when a run does not exist', { expected: /status of 404/ }, async (page) => {
    await open(page, '#/runs/999999');
    await page.getByText('There is no run 999999').waitFor();
  });
});
