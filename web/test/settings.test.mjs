import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after } from 'node:test';
import { button, checkLooks, eventually, field, MARKUP, region, startServe, suite } from './harness.mjs';

const PASSWORD = 'correct horse battery';
const row = (page, text) => page.getByRole('row').filter({ hasText: text });
const assertNoMarkup = async (page) => assert.equal(await page.locator('img[src=x], b').count(), 0);

/** It takes the webhook's posts, and hangs up on the mail client, so that one target works and one fails. */
const posts = [];
const hook = createServer(async (request, response) => {
  let body = '';
  for await (const piece of request) body += piece;
  posts.push(JSON.parse(body));
  response.end();
});
const deafMailServer = createServer().on('connection', (socket) => socket.destroy());

async function listen(server) {
  await once(server.unref().listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${server.address().port}`;
}

const startWithAlerts = async () =>
  startServe({
    devices: { cycler: { driver: 'sim-cycler' } },
    channels: { ch1: { cycler: 'cycler.1' } },
    alerts: {
      webhook: `http://${await listen(hook)}/secret-path`,
      email: { server: `smtp://${await listen(deafMailServer)}`, from: 'rack@example.org', to: ['lab@example.org'] },
    },
  });

suite('settings', startWithAlerts, ({ scenario }) => {
  after(() => [hook, deafMailServer].forEach((server) => server.close()));
  const statusOf = async ({ origin }, path, options) => (await fetch(`${origin}/api/v1${path}`, options)).status;

  scenario(
    'adds, changes and removes a user',
    { at: '#/settings', expected: /status of 409/ },
    async (page, daemon) => {
      await page.getByText('No users yet').waitFor();
      await daemon.api('/users', { name: 'Émile', role: 'operator', password: PASSWORD });
      await button(page, 'Add a user').click();
      await field(page, 'Name').fill('Émile');
      await field(page, 'Role').selectOption('viewer');
      await field(page, 'New password').fill(PASSWORD);
      await field(page, 'New password again').fill(PASSWORD);
      await button(page, 'Add user').click();
      await page.getByText('named "Émile" already').waitFor();
      await checkLooks(page, 'settings-add-user');
      await field(page, 'Name').fill(MARKUP);
      await button(page, 'Add user').click();

      const user = row(page, MARKUP);
      await user.getByRole('cell', { name: 'viewer' }).waitFor();
      await assertNoMarkup(page);
      await checkLooks(page, 'settings-users');
      await button(user, 'Change role').click();
      await field(page, 'Role').selectOption('admin');
      await button(page, 'Save').click();
      await user.getByRole('cell', { name: 'admin' }).waitFor();

      await button(user, 'Set password').click();
      await field(page, 'New password').fill('another password');
      await field(page, 'New password again').fill('another password');
      await button(page, 'Save').click();
      await page.getByText('has a new password').waitFor();
      const body = JSON.stringify({ name: MARKUP, password: 'another password' });
      assert.equal(await statusOf(daemon, '/login', { method: 'POST', body }), 200);

      await button(user, 'Remove').click();
      await button(page, 'Remove user').click();
      await user.waitFor({ state: 'detached' });
      assert.deepEqual(
        (await daemon.api('/users')).map(({ name }) => name),
        ['Émile'],
      );
    },
  );

  scenario(
    "shows a token's secret once, and revokes it",
    { at: '#/settings?tab=tokens', permissions: ['clipboard-read', 'clipboard-write'] },
    async (page, daemon) => {
      await button(page, 'Make a token').click();
      await field(page, 'Name').fill(MARKUP);
      await field(page, 'Expires after').fill('30');
      await button(page, 'Make token').click();
      await button(page, 'Copy').click();
      await page.getByText('Copied.').waitFor();
      const secret = await page.evaluate('navigator.clipboard.readText()');
      const bearer = { headers: { Authorization: `Bearer ${secret}` } };
      assert.deepEqual(
        [await statusOf(daemon, '/channels', bearer), await statusOf(daemon, '/users', bearer)],
        [200, 403],
      );
      const [{ created_utc_s, expires_utc_s }] = await daemon.api('/tokens');
      assert.equal(Math.round(expires_utc_s - created_utc_s), 30 * 86_400);
      await checkLooks(page, 'settings-secret');

      await button(page, 'Done').click();
      await row(page, MARKUP).waitFor();
      assert.equal(await field(page, 'Secret').count(), 0);
      await assertNoMarkup(page);
      await checkLooks(page, 'settings-tokens');
      await button(row(page, MARKUP), 'Revoke').click();
      await button(page, 'Revoke token').click();
      await page.getByText('No tokens yet').waitFor();
      assert.equal(await statusOf(daemon, '/channels', bearer), 401);
    },
  );

  scenario(
    'sets the recipients, and shows how a test alarm fares',
    { at: '#/settings?tab=alerts', expected: /status of 400/ },
    async (page, daemon) => {
      const recipients = field(page, 'Recipients');
      assert.equal(await recipients.inputValue(), 'lab@example.org');
      await recipients.fill('ada@example.org\nnobody');
      await button(page, 'Save recipients').click();
      assert.match(await region(page, 'Who gets the e-mails').getByRole('alert').innerText(), /address/);
      assert.equal(await recipients.inputValue(), 'ada@example.org\nnobody');
      await recipients.fill('ada@example.org, bo@example.org');
      await button(page, 'Save recipients').click();
      await page.getByText('The recipients are saved').waitFor();
      assert.deepEqual((await daemon.api('/alerts')).recipients, ['ada@example.org', 'bo@example.org']);

      await button(page, 'Send a test alarm').click();
      await page.locator('.toast.alarm', { hasText: 'is testing the alerts' }).waitFor();
      await row(page, 'Webhook').getByText('delivered').waitFor();
      await row(page, 'E-mail').getByText('failing').waitFor();
      assert.deepEqual(
        posts.map(({ kind }) => kind),
        ['alert_test'],
      );
      assert.doesNotMatch(await page.locator('main').innerText(), /secret-path/);
      await checkLooks(page, 'settings-alerts');

      await button(page, "Use the rack file's").click();
      await eventually("the rack file's list", async () => (await recipients.inputValue()) === 'lab@example.org');
    },
  );

  scenario('pages and filters the audit log, reached by the arrow keys', { at: '#/settings' }, async (page, daemon) => {
    for (let number = 1; number <= 30; number++)
      await daemon.api('/tokens', { name: `<b>bot</b> ${number}`, role: 'viewer' });
    const headers = { Authorization: `Bearer ${await daemon.tokenOf('viewer')}` };
    assert.equal(await statusOf(daemon, '/channels/ch1/clear', { method: 'POST', headers }), 403);

    await page.getByRole('tab', { name: 'Users' }).focus();
    for (const name of ['Tokens', 'Alerts', 'Audit log']) {
      await page.keyboard.press('ArrowRight');
      await page.getByRole('tab', { name, selected: true }).waitFor();
    }
    await row(page, '"<b>bot</b> 30"').waitFor();
    assert.equal(await row(page, '"<b>bot</b> 1"').count(), 0);
    await assertNoMarkup(page);
    await checkLooks(page, 'settings-audit');
    await button(page, 'Next').click();
    await row(page, '"<b>bot</b> 1"').waitFor();

    await field(page, 'Only this user or token').fill("the tests' viewer");
    await row(page, 'refused (403)').getByText('POST /channels/ch1/clear').waitFor();
    assert.equal(await page.locator('tbody tr').count(), 1);
  });
});
