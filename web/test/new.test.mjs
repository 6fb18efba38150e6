import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import {
  button,
  checkLooks,
  eventually,
  field,
  link,
  LONG_REST,
  MARKUP,
  region,
  screenshot,
  startServe,
  suite,
} from './harness.mjs';

const PROTOCOL = {
  name: MARKUP,
  parameters: { cycles: { default: 3, min: 1, max: 50 }, rate: '0.5C' },
  steps: [
    {
      repeat: 'cycles',
      steps: ['Charge at {rate} to 4.2 V until C/20', 'Rest for 10 minutes', 'Discharge at 1C until 2.5 V'],
    },
  ],
};
const names = Array.from({ length: 256 }, (_, index) => `ch${index + 1}`);
const BIG_RACK = {
  devices: { cycler: { driver: 'sim-cycler' } },
  channels: Object.fromEntries(
    names.map((name, index) => [name, { cycler: `cycler.${index + 1}`, sample_period_s: 5 }]),
  ),
};

const save = async (daemon, protocol) => (await daemon.api('/protocols', { text: JSON.stringify(protocol) })).id;
const tile = (page, name) => page.getByRole('toolbar').getByRole('button', { name: new RegExp(`^${name},`) });
const readout = (page, label) =>
  page
    .locator('.readout', { has: page.getByText(label, { exact: true }) })
    .locator('dd')
    .first();
const shows = (locator, text) => locator.filter({ hasText: text }).waitFor();

async function review(page) {
  await button(page, 'Review and start').click();
  return page.getByRole('dialog');
}

suite('starting a run', startServe, ({ scenario, open }) => {
  scenario('registers a cell, mends a parameter, and starts what the dry run showed', {}, async (page, daemon) => {
    const id = await save(daemon, PROTOCOL);
    await open(page, '#/new');
    await page.getByText('Choose a cell and a protocol').waitFor();
    assert.ok(await button(page, 'Review and start').isDisabled());
    await checkLooks(page, 'new-empty');

    await button(page, 'Register cells').click();
    await field(page, 'ID').fill(MARKUP);
    await field(page, 'Type').selectOption('ncr18650b');
    await button(page, 'Register').click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await shows(region(page, '1. Cell'), '2.5 to 4.2 V');
    await page.getByRole('combobox', { name: 'Protocol', exact: true }).selectOption({ label: MARKUP });
    await shows(readout(page, 'Cycles'), /^3 $/);

    await field(page, 'Cycles').fill('99');
    await page.locator('[aria-invalid=true]').waitFor();
    await field(page, 'Cycles').fill('20');
    await field(page, 'Rate').fill('5C');
    await shows(region(page, 'Dry run').getByRole('alert'), /16 A/);
    await tile(page, 'ch2').click();
    assert.ok(await button(page, 'Review and start').isDisabled());
    await checkLooks(page, 'new-error');

    await field(page, 'Rate').fill('0.6C');
    await shows(readout(page, 'Cycles'), /^20 $/);
    const parameters = { cycles: 20, rate: '0.6C' };
    const expected = await daemon.api('/check', { channel: 'ch2', cell: 'ncr18650b', protocol_id: id, parameters });
    await shows(readout(page, 'Discharged'), `${Number(expected.discharge_ah.toPrecision(4))} Ah`);
    await button(page, 'First day').click();
    await eventually(
      'the first day',
      async () =>
        Math.abs((await page.locator('.linked-plots').getAttribute('data-range')).split(' ')[1] - 86400) < 200,
    );
    await checkLooks(page, 'new-ready');

    const dialog = await review(page);
    assert.match(await dialog.innerText(), /2\.35 to 4\.25 V[^]*ch2 simulated[^]*Starts at once/);
    assert.equal(await page.locator('main img, main b').count(), 0);
    await checkLooks(page, 'new-review');
    assert.deepEqual(await daemon.api('/runs'), []);
    await button(dialog, 'Start').click();
    await page.waitForURL(/#\/runs\/1$/);
    const [run] = await daemon.api('/runs');
    assert.deepEqual([run.channel, run.cell_id, run.name], ['ch2', MARKUP, MARKUP]);
    assert.deepEqual((await daemon.api('/runs/1/protocols'))[0].parameters, { cycles: '20', rate: '0.6C' });
  });

  scenario('queues an old version for a set time, from a link', {}, async (page, daemon) => {
    const id = await save(daemon, LONG_REST);
    await daemon.api(`/protocols/${id}/versions`, {
      text: JSON.stringify({ ...LONG_REST, steps: ['Rest for 1 hour'] }),
      based_on: 1,
    });
    await open(page, `#/new?channel=ch3&protocol=${id}&version=1`);
    await page.getByText('This is an old version').waitFor();
    await field(page, 'Or only a type').selectOption('ifr32700');
    await shows(readout(page, 'Duration'), '20 d 20 h');
    await field(page, 'When').selectOption('later');
    await field(page, 'Start time (UTC)').fill('2001-01-01T08:00');
    await page.getByText('Give a start time that is still to come.').waitFor();
    await field(page, 'Start time (UTC)').fill('2099-01-01T08:00');
    await button(await review(page), 'Start').click();
    await page.waitForURL(/#\/runs\/\d+$/);
    const [run] = await daemon.api('/runs');
    assert.deepEqual(
      [run.channel, run.cell, run.state, run.start_at_utc_s],
      ['ch3', 'ifr32700', 'queued', Date.UTC(2099, 0, 1, 8) / 1000],
    );
    assert.equal((await daemon.api(`/runs/${run.id}/origin`)).origin.version, 1);
  });

  scenario(
    'starts a protocol whose dry run fails only when told to',
    { expected: /status of 400/ },
    async (page, daemon) => {
      const id = await save(daemon, {
        name: 'too warm',
        limits: { max_temperature_c: 25 },
        steps: ['Discharge at 2C until 2.5 V'],
      });
      await open(page, `#/new?channel=ch4&type=ncr18650b&protocol=${id}`);
      await shows(region(page, 'Dry run').getByRole('alert'), 'faulted');
      const dialog = await review(page);
      assert.ok(await button(dialog, 'Start').isDisabled());
      await dialog.getByLabel('Start it although the dry run failed').check();
      assert.ok(await button(dialog, 'Start').isEnabled());
    },
  );

  scenario('lets a viewer try an example, but not start it', { role: 'viewer', at: '#/new' }, async (page) => {
    await field(page, 'Or only a type').selectOption('ncr18650b');
    await page.getByRole('combobox', { name: 'Protocol', exact: true }).selectOption({ label: 'DWT aging campaign' });
    await field(page, 'Cycles').fill('60');
    await tile(page, 'ch1').click();
    await shows(readout(page, 'Cycles'), /^60 $/);
    await shows(region(page, 'Dry run').filter({ hasNotText: 'not up to date' }), 'ch1');
    await page.getByText('Starting a run needs the operator role.').waitFor();
    assert.ok(await button(page, 'Review and start').isDisabled());
    assert.ok(await button(page, 'Register cells').isDisabled());
    await screenshot(page, 'new-example');
  });
});

/** A real driver, whose instrument hangs up on it. */
async function startRealRack() {
  const instrument = createServer((socket) => socket.destroy())
    .listen(0, '127.0.0.1')
    .unref();
  await once(instrument, 'listening');
  return startServe({
    devices: { psu: { driver: 'ea-psb-modbus', address: `127.0.0.1:${instrument.address().port}` } },
    channels: { bench: { cycler: 'psu' } },
  });
}

suite('starting on a real channel', startRealRack, ({ scenario, open }) => {
  scenario('says that it is real, and asks for a word on its cell', {}, async (page, daemon) => {
    await open(page, `#/new?channel=bench&type=ncr18650b&protocol=${await save(daemon, LONG_REST)}`);
    const dialog = await review(page);
    assert.match(await dialog.innerText(), /bench real[^]*Waits until its cycler answers/);
    assert.ok(await button(dialog, 'Start').isDisabled());
    await checkLooks(page, 'new-real');
    await dialog.getByRole('checkbox').check();
    await button(dialog, 'Start').click();
    await page.waitForURL(/#\/runs\/1$/);
  });
});

suite(
  'starting on a rack of 256 channels',
  () => startServe(BIG_RACK),
  ({ scenario, open }) => {
    scenario(
      'gives each channel its own cell, and a retry starts none twice',
      { expected: /net::ERR_|status of 400/ },
      async (page, daemon) => {
        for (let number = 1; number <= 11; number++)
          await daemon.api('/cells', { id: `A${number}`, type: 'ncr18650b' });
        await daemon.api('/cells', { id: 'other', type: 'ifr32700' });
        await open(page, `#/new?cell=A1&protocol=${await save(daemon, LONG_REST)}`);
        await field(page, 'Filter the channels').fill('ch25');
        await button(page, 'Choose 8 idle').click();
        await page.getByText('8 channels chosen').waitFor();
        await button(page, 'Choose none').click();
        await field(page, 'Filter the channels').fill('');
        await tile(page, 'ch11').click();
        await tile(page, 'ch19').click({ modifiers: ['Shift'] });
        await page.keyboard.press('ArrowRight');
        await page.keyboard.press('Space');
        await page.getByText('10 channels chosen').waitFor();

        for (const [typed, complaint] of [
          ['A1', 'already given to ch11'],
          ['other', 'not of the same type'],
          ['A99', 'No cell has this ID'],
        ]) {
          await field(page, 'Cell on ch12').fill(typed);
          await region(page, '3. Channels').getByText(complaint).waitFor();
          assert.ok(await button(page, 'Review and start').isDisabled());
        }
        await field(page, 'Cell on ch12').fill('');
        await button(page, 'Fill in the free cells, in order').click();
        await shows(readout(page, 'Duration'), '20 d');
        await checkLooks(page, 'new-many');

        const dialog = await review(page);
        // Someone else takes ch12's cell, and the reply for ch14 is lost after the daemon has started its run.
        const rival = await daemon.api('/runs', { channel: 'ch200', cell_id: 'A2', protocol: LONG_REST });
        let isLost = false;
        await page.route('**/api/v1/runs', async (route) => {
          if (isLost || route.request().postDataJSON()?.channel !== 'ch14') return route.continue();
          isLost = true;
          await route.fetch();
          return route.abort();
        });
        await button(dialog, 'Start').click();
        await button(dialog, 'Try the rest again').waitFor();
        assert.match(
          await dialog.innerText(),
          /ch11.*accepted[^]*ch12.*refused.*is on ch200[^]*ch14.*not known[^]*2 of 10 accepted/,
        );
        await checkLooks(page, 'new-outcomes');

        await daemon.api(`/runs/${rival.id}/stop`, {});
        await button(dialog, 'Try the rest again').click();
        await link(dialog, 'Go to the rack').waitFor();
        const started = (await daemon.api('/runs'))
          .filter(({ id }) => id !== rival.id)
          .map(({ channel, cell_id }) => `${channel} ${cell_id}`);
        assert.deepEqual(
          started.sort(),
          names.slice(10, 20).map((name, index) => `${name} A${index + 1}`),
        );
      },
    );
  },
);
