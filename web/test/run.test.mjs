import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { drawnRange } from './campaign.mjs';
import {
  assertAccessible,
  button,
  checkLooks,
  eventually,
  field,
  link,
  LONG_REST,
  MARKUP,
  region,
  screenshot,
  showsState,
  startServe,
  suite,
} from './harness.mjs';

const CYCLING = {
  name: MARKUP,
  record_period_s: 0.1,
  parameters: { passes: 3, rate: '0.5C' },
  subroutines: { settle: ['Rest for 2 hours'] },
  steps: [{ repeat: 'passes', steps: ['Discharge at {rate} for 30 min', { call: 'settle' }, { note: MARKUP }] }],
};

const title = (page) => page.locator('.page-header');

async function start(daemon, channel, protocol = LONG_REST, more = {}) {
  const { id } = await daemon.api('/runs', { channel, cell: 'ncr18650b', protocol, ...more });
  await eventually('samples', async () => (await daemon.api(`/runs/${id}`)).duration_s > 0);
  return id;
}

async function download(page, label) {
  const [file] = await Promise.all([page.waitForEvent('download'), link(page.getByRole('dialog'), label).click()]);
  return file.path();
}

suite('runs on the simulated rack', startServe, ({ scenario, open }) => {
  scenario(
    'says so when there are none, or not that one',
    { at: '#/runs', expected: /status of 404/ },
    async (page) => {
      await page.getByText('No runs yet').waitFor();
      await screenshot(page, 'runs-empty');
      await open(page, '#/runs/999999');
      await page.getByText('There is no run 999999').waitFor();
    },
  );

  scenario('steers a run through its protocol', { expected: /status of 400/ }, async (page, daemon) => {
    const id = await start(daemon, 'ch1', CYCLING);
    await open(page, `#/runs/${id}`);
    await page.getByRole('heading', { name: MARKUP }).waitFor();
    const outline = region(page, 'Protocol');
    const isAt = (text) => outline.locator('[aria-current=step]', { hasText: text }).waitFor();
    const press = async (...labels) => {
      for (const label of labels) await button(page, label).click();
    };
    const becomes = async (state) => {
      await showsState(title(page), state);
      assert.equal((await daemon.api(`/runs/${id}`)).state, state);
    };
    await isAt('Discharge at 1.6 A');
    await outline.getByText('pass 1 of 3').waitFor();
    await outline.getByText(`Note: ${MARKUP}`).waitFor();
    await press('Pause');
    await becomes('paused');
    await press('Resume');
    await becomes('running');
    await page.locator('.mark-strip .pause').first().waitFor();
    await press('Skip step', 'Skip it');
    await isAt('Rest for 2 hours');

    await press('Amend…');
    await field(page, 'passes').fill('many');
    await press('Apply');
    await page.getByRole('dialog').getByRole('alert').getByText(/many/).waitFor();
    await screenshot(page, 'run-amend');
    await assertAccessible(page);
    await field(page, 'passes').fill('5');
    const text = page.getByRole('textbox', { name: 'Protocol' });
    await text.fill((await text.inputValue()).replace('30 min', '20 min'));
    await press('Apply');
    await outline.getByText('pass 1 of 5').waitFor();
    await press('Skip step', 'Skip it');
    await isAt('Discharge at 1.6 A for 20 min');
    await outline.getByText('pass 2 of 5').waitFor();

    await press('Pause after this step');
    await page.getByText('Pauses at the end of this step').waitFor();
    await checkLooks(page, 'run-live');
    await press('Call off the pause', 'Checkpoint…');
    await field(page, 'Kind').selectOption('resistance');
    await field(page, 'When').selectOption('now');
    await press('Take checkpoint');
    await outline.getByText('A requested checkpoint is in progress').waitFor();
    await press('Stop', 'Cancel', 'Stop', 'Stop run');
    await becomes('stopped');
    const kinds = (await daemon.api(`/runs/${id}/events`)).map(({ kind }) => kind);
    for (const kind of ['step_skipped', 'amended', 'pause_requested', 'pause_cancelled', 'checkpoint_requested'])
      assert.ok(kinds.includes(kind), kind);
    await region(page, 'Events').getByText('Paused by an operator').waitFor();
  });

  scenario('follows the live end until it is held, and takes a note at the pinned time', {}, async (page, daemon) => {
    const id = await start(daemon, 'ch2', { ...LONG_REST, record_period_s: 0.1 });
    await open(page, `#/runs/${id}`);
    const first = await drawnRange(page);
    await eventually('a later end', async () => (await drawnRange(page)).to_s > first.to_s + 1);
    await button(page, 'Hold').click();
    await page.waitForURL(/to=/);
    const held_s = Number(/to=([\d.]+)/.exec(page.url())[1]);
    await eventually('more samples', async () => (await daemon.api(`/runs/${id}`)).duration_s > held_s + 2);
    await page.getByRole('application').press('Shift+ArrowRight');
    await field(page, 'Note').fill(MARKUP);
    await button(page, 'Add note').click();
    await region(page, 'Events').getByText(`noted: ${MARKUP}`).waitFor();
    const [note] = await daemon.api(`/runs/${id}/events?show=notes`);
    assert.ok(Math.abs(note.time_s - held_s / 2) < 0.3, `${note.time_s} s is not the middle of ${held_s} s`);
    await page.locator('.mark-strip .noted').waitFor();
    await page.getByRole('application').hover();
    await page.getByRole('tooltip').getByText(MARKUP).waitFor();
    assert.ok(Math.abs((await drawnRange(page)).to_s - held_s) < 0.01);
    await button(page, 'Follow').click();
    await eventually('the live end', async () => (await drawnRange(page)).to_s > held_s + 2);
    await daemon.api(`/runs/${id}/stop`, {});
  });

  scenario('lets a viewer look, and nothing more', { role: 'viewer' }, async (page, daemon) => {
    const id = await start(daemon, 'ch2');
    await open(page, `#/runs/${id}`);
    await region(page, 'Protocol').getByText('Rest for 500 hours').waitFor();
    await region(page, 'Events').getByRole('listitem').first().waitFor();
    const controls = page.getByRole('group', { name: 'Controls' });
    assert.deepEqual(
      [await controls.locator('button').count(), await controls.locator('button:enabled').count()],
      [6, 0],
    );
    assert.equal(await field(page, 'Note').count(), 0);
    await daemon.api(`/runs/${id}/stop`, {});
    assert.ok(await button(page, 'Delete…').isDisabled());
  });

  scenario('downloads, deletes and restores a run', { expected: /status of 400/ }, async (page, daemon) => {
    const id = await start(daemon, 'ch3', LONG_REST, { name: MARKUP });
    const { sample_count } = await daemon.api(`/runs/${id}/stop`, {});
    await open(page, `#/runs/${id}`);
    const [report] = await Promise.all([page.context().waitForEvent('page'), link(page, 'Report').click()]);
    assert.equal(
      await report.locator('header').evaluate((header) => globalThis.getComputedStyle(header).borderBottomWidth),
      '3px',
      'its style is blocked',
    );
    await report.close();
    await button(page, 'Download…').click();
    await screenshot(page, 'run-downloads');
    const samples = await readFile(await download(page, 'Samples (CSV)'), 'utf8');
    assert.match(samples, /^.*Voltage.*\r?\n\d/);
    assert.equal(samples.trim().split('\n').length, sample_count + 1);
    assert.match(await readFile(await download(page, 'Steps'), 'utf8'), /^run_id,.*\n\d/);
    const offered = await page
      .getByRole('dialog')
      .getByRole('link')
      .evaluateAll((links) => links.map(({ pathname }) => pathname));
    const tables = Object.keys((await daemon.api('/openapi.json')).paths).filter((path) =>
      /^\/runs\/\{id\}\/.*\.csv$/.test(path),
    );
    for (const path of tables) assert.ok(offered.includes(`/api/v1${path.replace('{id}', id)}`), path);
    const archive = await download(page, 'Archive');
    await button(page, 'Close').click();

    await button(page, 'Delete…').click();
    assert.ok(await button(page, 'Delete run').isDisabled());
    await field(page, `Type ${id} to confirm`).fill(String(id));
    await button(page, 'Delete run').click();
    await button(page, 'Restore an archive…').click();
    await assert.rejects(daemon.api(`/runs/${id}`), /404/);
    await field(page, 'Archive').setInputFiles({
      name: 'wrong.csv',
      mimeType: 'text/csv',
      buffer: Buffer.from(samples),
    });
    await button(page, 'Restore').click();
    await page.getByRole('dialog').getByRole('alert').waitFor();
    await screenshot(page, 'runs-restore');
    await field(page, 'Archive').setInputFiles(archive);
    await button(page, 'Restore').click();
    await link(page, `run ${id + 1}`).click();
    await page.getByRole('heading', { name: MARKUP }).waitFor();
    assert.equal((await daemon.api(`/runs/${id + 1}`)).sample_count, sample_count);
  });

  scenario('filters and pages the list', {}, async (page, daemon) => {
    for (let number = 1; number <= 23; ++number) {
      await daemon.api('/runs', {
        channel: 'ch4',
        cell: number === 7 ? 'ifr32700' : 'samsung-50e',
        name: `batch ${number}`,
        protocol: LONG_REST,
      });
    }
    await open(page, '#/runs');
    const names = page.getByRole('link', { name: /^batch/ });
    const lists = (...numbers) =>
      eventually(
        `batches ${numbers}`,
        async () => (await names.allInnerTexts()).join() === numbers.map((number) => `batch ${number}`).join(),
      );
    await button(page, 'Next').click();
    await lists(3, 2, 1);
    await checkLooks(page, 'runs');
    await field(page, 'Search').pressSequentially('BATCH 2');
    await lists(23, 22, 21, 20, 2);
    await field(page, 'State').selectOption('running');
    await link(page, 'Clear the filters').click();
    await field(page, 'Cell').selectOption('ifr32700');
    await lists(7);
    await open(page, '#/runs?channel=ch4&state=running');
    await lists(1);
    await open(page, '#/runs?state=queued');
    await link(page, 'batch 23').click();
    await page.getByText('No samples', { exact: true }).waitFor();
    await region(page, 'Run')
      .getByText(/^Waiting for/)
      .waitFor();
    await screenshot(page, 'run-queued');
  });

  scenario('shows a fault, which is acknowledged before the run resumes', {}, async (page, daemon) => {
    const id = await start(daemon, 'ch2', { steps: ['Rest for 2 s', 'Discharge at 1C for 20 min'] });
    await open(page, `#/runs/${id}`);
    await daemon.api('/emergency-stop', {});
    await showsState(title(page), 'faulted');
    await button(region(page, 'Events'), 'Problems').click();
    await region(page, 'Events')
      .getByText(/emergency stop/)
      .waitFor();
    await eventually('the output off', async () => (await daemon.api('/channels/ch2')).output_verified_off);
    await screenshot(page, 'run-faulted');
    await page
      .getByRole('main')
      .getByRole('button', { name: /fault on ch2/ })
      .click();
    await showsState(title(page), 'paused');
    await button(page, 'Resume').click();
    await showsState(title(page), 'running');
  });
});
