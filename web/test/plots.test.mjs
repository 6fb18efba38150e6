import assert from 'node:assert/strict';
import { drawnRange, startCampaign } from './campaign.mjs';
import { button, checkLooks, eventually, field, link, PHONE, region, screenshot, suite } from './harness.mjs';

const area = (page) => page.getByRole('application', { name: 'Zoom and pan' });

/** Waits until the plots have drawn that range, give or take a hundredth of it. */
const shows = (page, from_s, to_s) =>
  eventually(`the range from ${from_s} to ${to_s} s`, async () => {
    const range = await drawnRange(page);
    return Math.max(Math.abs(range.from_s - from_s), Math.abs(range.to_s - to_s)) < (to_s - from_s) / 100;
  });

async function placeAt(page, share) {
  const { x, y, width } = await area(page).boundingBox();
  return [x + share * width, y + 120];
}

async function drag(page, from, to) {
  await page.mouse.move(...(await placeAt(page, from)));
  await page.mouse.down();
  await page.mouse.move(...(await placeAt(page, to)), { steps: 2 });
  await page.mouse.up();
}

suite(
  "the plots of a pack's long run",
  () => startCampaign(20),
  ({ scenario, open }) => {
    scenario(
      'zoom and pan by drag, wheel, buttons and keys, and keep the range in the address',
      { at: '#/runs/1' },
      async (page, daemon) => {
        const { duration_s } = await daemon.api('/runs/1');
        await shows(page, 0, duration_s);
        await checkLooks(page, 'run-pack');
        await open(page, '#/runs/1?from=100000&to=200000');
        await shows(page, 100_000, 200_000);
        await drag(page, 0.2, 0.6);
        await shows(page, 120_000, 160_000);
        await page.mouse.move(...(await placeAt(page, 0.25)));
        await page.mouse.wheel(0, -200);
        await shows(page, 125_000, 145_000);
        await page.keyboard.down('Shift');
        await drag(page, 0.75, 0.25);
        await page.keyboard.up('Shift');
        await shows(page, 135_000, 155_000);
        for (const [act, from_s, to_s] of [
          [() => button(page, 'Zoom out').click(), 115_000, 175_000],
          [() => button(page, 'Earlier').click(), 85_000, 145_000],
          [() => area(page).press('+'), 105_000, 125_000],
          [() => area(page).press('ArrowRight'), 115_000, 135_000],
          [() => area(page).press('Home'), 0, 20_000],
          [() => area(page).press('End'), duration_s - 20_000, duration_s],
          [() => area(page).press('ArrowLeft'), duration_s - 30_000, duration_s - 10_000],
        ]) {
          await act();
          await shows(page, from_s, to_s);
        }
        await page.waitForURL(new RegExp(`from=${String(duration_s - 30_000).slice(0, 4)}`));
        await page.reload();
        await shows(page, duration_s - 30_000, duration_s - 10_000);
        for (let count = 0; count < 16; ++count) await area(page).press('+');
        await eventually('10 ms', async () => Math.abs((await drawnRange(page)).span_s - 0.01) < 1e-6);
        await screenshot(page, 'run-milliseconds');
        await area(page).press('0');
        await shows(page, 0, duration_s);
      },
    );

    scenario(
      'pinch, swipe and tap on a phone',
      { at: '#/runs/1?from=100000&to=200000', viewport: PHONE, hasTouch: true },
      async (page) => {
        await shows(page, 100_000, 200_000);
        await area(page).scrollIntoViewIfNeeded();
        const devTools = await page.context().newCDPSession(page);
        const touch = async (starts, ends) => {
          for (const [type, shares] of [
            ['touchStart', starts],
            ['touchMove', ends],
            ['touchEnd', []],
          ]) {
            const places = await Promise.all(shares.map((share) => placeAt(page, share)));
            await devTools.send('Input.dispatchTouchEvent', {
              type,
              touchPoints: places.map(([x, y], id) => ({ x, y, id })),
            });
          }
        };
        await touch([0.4, 0.6], [0.1, 0.9]);
        await shows(page, 137_500, 162_500);
        await touch([0.7], [0.3]);
        await shows(page, 147_500, 172_500);
        await page.touchscreen.tap(...(await placeAt(page, 0.5)));
        await page
          .getByRole('tooltip')
          .getByText(/^1 d 20:2\d:/)
          .waitFor();
        await screenshot(page, 'run-tapped');
      },
    );

    scenario('explain a sample, a step, a gap, a fault and a checkpoint under the cursor', {}, async (page, daemon) => {
      const [gap] = await daemon.api('/runs/1/gaps');
      const [checkpoint] = await daemon.api('/runs/1/checkpoints');
      const point = async (time_s, reach_s) => {
        await open(page, `#/runs/1?from=${time_s - reach_s}&to=${time_s + reach_s}`);
        await shows(page, time_s - reach_s, time_s + reach_s);
        await page.mouse.move(...(await placeAt(page, 0.5)));
        return page.getByRole('tooltip');
      };
      await (await point(gap.start_s, 3000)).getByText('The cycler did not answer', { exact: true }).waitFor();
      await page.getByRole('tooltip').getByText('No samples for 15 min 00 s: the cycler did not answer').waitFor();
      await screenshot(page, 'run-gap');
      const note = await point(1000, 20);
      await note.getByText('Charge at 3 A until full').waitFor();
      await note.getByText(`Checkpoint 1: capacity, ${checkpoint.capacity_ah.toFixed(3)} Ah`).waitFor();
      await note.getByText(new Date((1.8e9 + 1000) * 1000).toISOString().slice(11, 19)).waitFor();
      const csv = await page.request.get(
        new URL(await link(page, 'CSV of this range').getAttribute('href'), daemon.origin).href,
      );
      const [header, ...rows] = (await csv.text())
        .trim()
        .split(/\r?\n/)
        .map((line) => line.split(','));
      const value = (name) =>
        Number(rows.find((row) => Number(row[header.indexOf('Test Time / s')]) === 1000)[header.indexOf(name)]);
      assert.equal(rows.length, 41);

      await button(page, 'Plots').click();
      await field(page, 'Power (W)').check();
      await button(page, 'Done').click();
      await page.mouse.move(...(await placeAt(page, 0.5)));
      const [voltage_v, current_a] = [value('Voltage / V'), value('Current / A')];
      for (const text of [
        `${voltage_v.toFixed(3)} V`,
        `${current_a.toFixed(3)} A`,
        `${(voltage_v * current_a).toFixed(2)} W`,
      ]) {
        await page.locator('.legend').getByText(text, { exact: true }).waitFor();
      }
      await screenshot(page, 'run-samples');
    });

    scenario('find the weak cell, and follow it over time', { at: '#/runs/1' }, async (page) => {
      const cells = region(page, 'Cell voltages');
      await cells.locator('.readout', { hasText: 'Lowest' }).getByText('Cell 77').waitFor();
      assert.equal(await cells.getByRole('button').count(), 96);
      await cells.getByRole('button', { name: /^Cell 77:/ }).click();
      await page.locator('.legend').getByText('Cell 77').waitFor();
      await page.waitForURL(/cell=77/);
    });

    scenario(
      'overlay the chosen cycles, against capacity or time',
      { at: '#/runs/1?tab=cycles' },
      async (page, daemon) => {
        const overlay = region(page, 'Cycles overlaid');
        const legend = (text) =>
          eventually(
            text,
            async () =>
              (await overlay.locator('.legend li').allInnerTexts()).map((entry) => entry.trim()).join() === text,
          );
        const reaches = (value) =>
          eventually(
            `an axis up to ${value}`,
            async () =>
              Math.abs(JSON.parse(await overlay.locator('.plot').getAttribute('data-ranges')).x[1] / value - 1) < 0.02,
          );
        const cycles = await daemon.api('/runs/1/cycles');
        await overlay.getByText(`Cycle ${cycles.length}`, { exact: true }).waitFor();
        await checkLooks(page, 'run-cycles');
        await field(overlay, 'Cycles').fill('3, 5-6');
        await legend('Cycle 3,Cycle 5,Cycle 6');
        await reaches(cycles[2].discharge_ah);
        await button(overlay, 'Time').click();
        await reaches(Math.max(...[2, 4, 5].map((index) => cycles[index].duration_s / 3600)));
        await field(overlay, 'Cycles').fill('3, 9999');
        await overlay.getByText(`There is no cycle 9999: the last is ${cycles.length}.`).waitFor();
        await field(page, `Overlay cycle ${cycles.length}`).check();
        await legend(`Cycle 3,Cycle 5,Cycle 6,Cycle ${cycles.length}`);

        await page.getByRole('tab', { name: 'Steps' }).click();
        const [step] = await daemon.api('/runs/1/steps?order=desc&limit=1');
        await region(page, 'Steps, newest first').getByRole('link').first().waitFor();
        await screenshot(page, 'run-steps');
        await region(page, 'Steps, newest first').getByRole('link').first().click();
        const range = await drawnRange(page);
        assert.ok(range.from_s < step.start_s && range.to_s > step.end_s && range.span_s < 70, JSON.stringify(range));
      },
    );
  },
);
