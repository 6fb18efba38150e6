import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { button, checkLooks, eventually, field, link, MARKUP, region, startServe, suite } from './harness.mjs';

const COMMENTED = `// Why this test exists.
{
  "name": "Commented",
  "steps": [
    // Settle first.
    "Rest for 5 minutes", // Not shorter.
    {"repeat": 3, "steps": [
      "Charge at 0.5C until 4.2 V",
      "Discharge at 1C until 2.5 V"
    ]}
  ]
}
`;

const editor = (page) => field(page, 'Protocol text');
const dialog = (page) => page.getByRole('dialog');
const step = (page, name) => region(page, 'Steps').getByRole('group', { name, exact: true });
const tab = (page, name) => page.getByRole('tab', { name, exact: true });
const verdict = (scope, text) => scope.getByRole('status').getByText(text, { exact: true }).waitFor();
const holds = (page, text) => eventually(`the text ${text}`, async () => (await editor(page).inputValue()) === text);
const upload = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
const choose = (scope, label, option) => field(scope, label).selectOption({ label: option });

async function submit(page, label) {
  await button(dialog(page), label).click();
  await dialog(page).waitFor({ state: 'detached' });
}

/** Returns the id in the address. */
async function save(page, note = '') {
  await button(page, 'Save').click();
  await field(dialog(page), 'Note').fill(note);
  await submit(page, 'Save');
  await page.waitForURL(/protocols\/\d+$/);
  return page.url().split('/').at(-1);
}

suite('protocols', startServe, ({ scenario, open }) => {
  async function openStored(page, daemon, text = COMMENTED) {
    const { id } = await daemon.api('/protocols', { text });
    await open(page, `#/protocols/${id}`);
    await verdict(page, 'No problems');
    return id;
  }

  scenario('the examples can be found, and each opens in the forms', { at: '#/protocols' }, async (page, daemon) => {
    await link(page, 'Plain cycling').waitFor();
    await checkLooks(page, 'protocols-list');
    await field(page, 'Search').fill('pelosi sc03');
    await link(page, 'Plain cycling').waitFor({ state: 'detached' });
    await link(page, 'DWT aging campaign').click();
    await step(page, 'Measure capacity').waitFor();
    await verdict(page, 'No problems');
    await checkLooks(page, 'protocols-editor');
    for (const { id, name } of await daemon.api('/protocols')) {
      await open(page, `#/protocols/${id}`);
      await page.getByRole('heading', { name, exact: true }).waitFor();
      await region(page, 'Steps').getByRole('group').first().waitFor();
    }
  });

  scenario('a newcomer writes a cycling protocol by forms alone', { at: '#/protocols' }, async (page, daemon) => {
    await button(page, 'New protocol').click();
    await field(page, 'Name').fill(MARKUP);
    await checkLooks(page, 'protocols-new');
    const form = dialog(page);
    const add = async (opener, kind, fill) => {
      await button(page, opener).last().click();
      await choose(form, 'Kind of step', kind);
      await fill?.();
      await submit(page, 'Add');
    };
    await button(page, 'Add a parameter').click();
    await field(form, 'Name').fill('drain');
    await field(form, 'Default').fill('1C');
    await submit(page, 'Add');
    await region(page, 'Parameters').getByText('3.2 A').waitFor();
    await add('Add a step', 'Repeat', () => field(form, 'Times').fill('4'));
    await add('Add a step inside', 'Charge', async () => {
      await field(form, 'Rate').fill('5');
      await form.getByText('more than the 2.24 A').waitFor();
      await checkLooks(page, 'protocols-step');
      await field(form, 'Rate').fill('1.5');
      await choose(form, 'Rate: unit', 'A');
      await verdict(form, 'No problems');
    });
    await add('Add a step inside', 'Discharge', async () => {
      await choose(form, 'Rate: unit', 'Parameter drain');
      await field(form, 'Duration').fill('30');
      await button(form, 'Add an end condition').click();
      await choose(form, 'End 2 signal', 'Temperature');
      await choose(form, 'End 2 side', 'rises above');
      await field(form, 'End 2 value').fill('45');
    });
    await add('Add a step inside', 'Every so often', () => field(form, 'Every').fill('2'));
    await button(page, 'Recording and end of life…').click();
    await field(form, 'End the run at a capacity of').fill('80');
    await submit(page, 'Apply');
    await verdict(page, 'No problems');
    const id = await save(page, MARKUP);
    assert.deepEqual(JSON.parse((await daemon.api(`/protocols/${id}`)).text), {
      name: MARKUP,
      parameters: { drain: '1C' },
      end_of_life: { soh: '80 %' },
      steps: [
        {
          repeat: 4,
          steps: [
            'Charge at 1.5 A to {cell.max_voltage} until C/20',
            'Discharge at {drain} for 30 min or until {cell.min_voltage} or until > 45 °C',
            { every: '2 cycles', steps: [{ checkpoint: 'capacity' }] },
          ],
        },
      ],
    });
    const { cycles, checkpoints } = await daemon.api('/check', {
      protocol_id: Number(id),
      cell: 'ncr18650b',
      channel: 'ch1',
    });
    assert.deepEqual([cycles, checkpoints], [4, 2]);
    assert.equal(await link(page, 'Dry-run or start').getAttribute('href'), `#/new?protocol=${id}&version=1`);
    await page.getByRole('heading', { name: MARKUP, exact: true }).waitFor();
    await tab(page, 'Versions').click();
    await page.getByRole('cell', { name: MARKUP, exact: true }).waitFor();
    await open(page, '#/protocols');
    await link(page, MARKUP).waitFor();
    assert.equal(await page.locator('main img').count(), 0);
  });

  scenario('the offered cycle is changed to a constant current, saved and taken to a new run', {}, async (page) => {
    await open(page, '#/protocols/new');
    await button(page, 'Start with a charge and discharge cycle').click();
    await page.getByRole('button', { name: /^Charge at 0.5C/ }).click();
    await choose(dialog(page), 'Then hold at: unit', 'None');
    await choose(dialog(page), 'End 1 signal', 'Voltage');
    await field(dialog(page), 'End 1 value').fill('4,1');
    await submit(page, 'Apply');
    await step(page, 'Charge at 0.5C until 4,1 V').waitFor();
    await verdict(page, 'No problems');
    await button(page, 'Save and dry-run').click();
    await submit(page, 'Save');
    await page.waitForURL(/#\/new\?protocol=\d+&version=1/);
    await page.goBack();
    await step(page, 'Repeat 10 times').waitFor();
  });

  scenario('every kind of step starts out right', {}, async (page, daemon) => {
    await openStored(page, daemon, COMMENTED.replace('"steps"', '"subroutines": {"pause": ["Rest for 1 s"]}, "steps"'));
    await button(page, 'Add a step inside').click();
    const form = dialog(page);
    for (const kind of await field(form, 'Kind of step').locator('option').allInnerTexts()) {
      await choose(form, 'Kind of step', kind);
      if (kind === 'Call a subroutine') await choose(form, 'Subroutine', 'pause');
      if (kind === 'Drive profile') await checkLooks(page, 'protocols-profile-step');
      await verdict(form, 'No problems');
    }
  });

  scenario('the outline changes only its span, by keyboard too, and can be undone', {}, async (page, daemon) => {
    await openStored(page, daemon);
    await button(page, 'Rest for 5 minutes').click();
    await field(dialog(page), 'Duration').fill('7');
    await submit(page, 'Apply');
    const changed = COMMENTED.replace('5 minutes', '7 min');
    await holds(page, changed);
    for (const key of ['Tab', 'Enter', 'Enter']) await page.keyboard.press(key);
    const rest = '    // Settle first.\n    "Rest for 7 min", // Not shorter.\n';
    await holds(page, changed.replace(rest, '').replace('4.2 V",\n', `4.2 V",\n${rest.replaceAll('    ', '      ')}`));
    await button(step(page, 'Discharge at 1C until 2.5 V'), 'Put it in a repeat').click();
    await submit(page, 'Apply');
    await button(step(page, 'Repeat 2 times'), 'Delete').click();
    assert.doesNotMatch(await editor(page).inputValue(), /Discharge/);
    for (let undos = 0; undos < 4; undos += 1) await editor(page).press('Control+z');
    await holds(page, changed);
    await button(page, 'Undo').click();
    await holds(page, COMMENTED);
    await page.getByText('unsaved changes').waitFor({ state: 'detached' });
  });

  scenario('mistakes are marked in place, for the chosen cell', {}, async (page, daemon) => {
    await openStored(page, daemon);
    const text = region(page, 'Text');
    await choose(page, 'Check against the cell', 'ifr32700 (LFP, 6.5 Ah)');
    await verdict(text, '1 problem');
    await region(page, 'Steps').getByText('4.2 V is outside').waitFor();
    assert.match(await text.locator('.marked-alarm').innerText(), /Charge at 0.5C until 4.2 V/);
    await checkLooks(page, 'protocols-problem');
    await button(text, 'Line 8').click();
    await page.keyboard.type('"Charge at 0.5C until 3.6 V"');
    await text.getByText('This is not valid JSON').waitFor();
    assert.ok(await button(page, 'Rest for 5 minutes').isDisabled());
    await page.keyboard.type(',');
    await verdict(text, 'No problems');
    await holds(page, COMMENTED.replace('4.2 V', '3.6 V'));
    await page.keyboard.press('Tab');
    assert.equal(await editor(page).evaluate((area) => area === area.ownerDocument.activeElement), false);
  });

  scenario('unsaved work outlives a change of page and a reload', {}, async (page, daemon) => {
    await openStored(page, daemon);
    const typed = `${COMMENTED}// unsaved`;
    await editor(page).fill(typed);
    await open(page, '#/protocols');
    await page.locator('.notice').getByRole('link', { name: 'Commented' }).click();
    const asked = [];
    page.on('dialog', (question) => asked.push(question.type()) && question.accept());
    await page.reload();
    await holds(page, typed);
    assert.deepEqual(asked, ['beforeunload']);
    await button(page, 'Discard').click();
    await submit(page, 'Discard');
    await holds(page, COMMENTED);
  });

  scenario(
    'two editors lose nothing, and versions are compared and restored',
    { expected: /status of 409/ },
    async (page, daemon) => {
      const id = await openStored(page, daemon);
      const [mine, theirs] = ['6', '9'].map((times) => COMMENTED.replace('"repeat": 3', `"repeat": ${times}`));
      await editor(page).fill(mine);
      // Theirs arrives while ours is on its way.
      await page.route(
        '**/versions',
        async (route) => {
          await daemon.api(`/protocols/${id}/versions`, { text: theirs, based_on: 1, note: 'theirs' });
          await route.continue();
        },
        { times: 1 },
      );
      await page.keyboard.press('Control+s');
      await field(dialog(page), 'Note').fill('mine');
      await button(dialog(page), 'Save').click();
      await dialog(page).getByText('while you were editing').waitFor();
      assert.ok(await button(dialog(page), 'Save').isDisabled());
      assert.match(await dialog(page).locator('.removed').innerText(), /"repeat": 9/);
      await checkLooks(page, 'protocols-conflict');
      await field(dialog(page), 'Save yours').selectOption({ index: 1 });
      await submit(page, 'Save');
      await tab(page, 'Versions').click();
      await choose(page, 'Compare', 'Changes from version 1');
      await page.locator('.removed', { hasText: '"repeat": 3' }).waitFor();
      await checkLooks(page, 'protocols-versions');
      await link(page, 'Version 2').click();
      const [download] = await Promise.all([
        page.waitForEvent('download'),
        button(region(page, 'Version 2'), 'Download').click(),
      ]);
      assert.deepEqual(
        [download.suggestedFilename(), await readFile(await download.path(), 'utf8')],
        ['commented-v2.json', theirs],
      );
      await button(page, 'Restore').click();
      await submit(page, 'Restore');
      await holds(page, theirs);
      assert.deepEqual(
        (await daemon.api(`/protocols/${id}/versions`)).map(({ note }) => note),
        ['Restored version 2', 'mine', 'theirs', ''],
      );
      assert.equal((await daemon.api(`/protocols/${id}?version=3`)).text, mine);
    },
  );

  scenario('a file is attached, copied with its protocol, and run; the copy is archived', {}, async (page, daemon) => {
    await openStored(page, daemon);
    await field(page, 'Attach a file').setInputFiles(upload('Zoë & <b>.csv', 'time_s,power_w\n0,-2\n5,1\n9,0\n'));
    await link(page, 'Download Zoë & <b>.csv').waitFor();
    await button(page, 'Add a step').click();
    await choose(dialog(page), 'Kind of step', 'Drive profile');
    await choose(dialog(page), 'Drive cycle', 'Zoë & <b>.csv');
    await choose(dialog(page), 'Vehicle', 'None');
    await submit(page, 'Add');
    await save(page);
    await button(page, 'Duplicate').click();
    await page.getByRole('heading', { name: 'Copy of Commented' }).waitFor();
    const id = await save(page);
    const run = await daemon.api('/runs', { protocol_id: Number(id), cell: 'ncr18650b', channel: 'ch1' });
    await tab(page, 'Runs').click();
    await link(page, `${run.id}: Copy of Commented`).waitFor();
    await button(page, 'Archive').click();
    await page.getByText('This protocol is archived').waitFor();
    await checkLooks(page, 'protocols-runs');
    await open(page, '#/protocols?archived=1');
    await link(page, 'Copy of Commented').click();
    assert.equal(await editor(page).isEditable(), false);
    await button(page, 'Bring back').click();
    await link(page, 'Dry-run or start').waitFor();
  });

  scenario(
    'an import shows its refusal or its warnings',
    { at: '#/protocols', expected: /status of 400/ },
    async (page) => {
      await button(page, 'Import').click();
      await field(page, 'Protocol file').setInputFiles(
        upload('scan.json', '{"record": {"time_s": 1}, "method": [\n{"step": "voltage_scan"}]}'),
      );
      await dialog(page).getByRole('alert').getByText('a voltage scan cannot be run').waitFor();
      await field(page, 'Protocol file').setInputFiles(upload('theirs.json', '["Discharge at 1C until 3 V"]'));
      await dialog(page).getByText('hidden time limit').waitFor();
      await checkLooks(page, 'protocols-import');
      await submit(page, 'Open in the editor');
      await step(page, 'Discharge at 1C for 7200 s or until 3 V').waitFor();
      await verdict(page, 'No problems');
    },
  );

  scenario('a viewer reads, and changes nothing', { role: 'viewer', expected: /status of 404/ }, async (page) => {
    await link(page, 'Protocols').click();
    assert.ok(await button(page, 'New protocol').isDisabled());
    await link(page, 'Plain cycling').click();
    await verdict(page, 'No problems');
    assert.equal(await editor(page).isEditable(), false);
    assert.equal(await button(page, 'Delete').count(), 0);
    assert.ok(await button(page, 'Archive').isDisabled());
    await open(page, '#/protocols/9999');
    await page.getByText('The library has no protocol 9999').waitFor();
  });
});
