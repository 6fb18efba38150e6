import assert from 'node:assert/strict';
import {
  button,
  card,
  checkLooks,
  DAEMON_AWAY,
  field,
  link,
  MARKUP,
  region,
  showsState,
  signIn,
  startServe,
  suite,
} from './harness.mjs';

const PASSWORD = 'correct horse ß battery';
const signedOut = { signedIn: false };
const form = (page) => page.getByRole('dialog', { name: 'Sign in' });

async function fillSignIn(page, name, password) {
  await field(form(page), 'Name').fill(name);
  await field(form(page), 'Password').fill(password);
  await button(page, 'Sign in').click();
}

async function signOut(page) {
  await button(page, 'Account').click();
  await button(page, 'Sign out').click();
  await form(page).waitFor();
}

suite('signing in, and roles', startServe, ({ scenario, open }) => {
  scenario(
    'signs in by link, and drops the token from the address',
    { ...signedOut, at: null },
    async (page, daemon) => {
      await page.goto(daemon.link);
      await card(page, 'ch1').waitFor();
      assert.equal(page.url(), `${daemon.origin}/#/`);
      await page.reload();
      await card(page, 'ch1').waitFor();
    },
  );

  scenario(
    'says why a link fails, takes a token instead, and signs out',
    { ...signedOut, at: '#token=old', expected: /status of 401/ },
    async (page, daemon) => {
      await page.getByText('That token is wrong, revoked or expired').waitFor();
      await field(page, 'Token').fill(` ${daemon.token} `);
      await button(page, 'Sign in').click();
      await card(page, 'ch1').waitFor();
      await signOut(page);
      assert.equal(await page.locator('main').count(), 0);
      await page.reload();
      await form(page).waitFor();
    },
  );

  // Before any other scenario makes a user.
  scenario('invites the first admin to make a user, who signs in by keyboard alone', {}, async (page, daemon) => {
    await button(page, 'Add a user').click();
    await field(page, 'Name').fill(MARKUP);
    await field(page, 'New password').fill(PASSWORD);
    await field(page, 'New password again').fill(PASSWORD);
    await button(page, 'Add user').click();
    await page.getByText('This bench has no users yet').waitFor({ state: 'detached' });
    assert.deepEqual(
      (await daemon.api('/users')).map(({ name, role }) => [name, role]),
      [[MARKUP, 'admin']],
    );

    await signOut(page);
    await checkLooks(page, 'sign-in');
    await page.keyboard.type(MARKUP);
    await page.keyboard.press('Tab');
    await page.keyboard.type(PASSWORD);
    await page.keyboard.press('Enter');
    await card(page, 'ch1').waitFor();
    assert.equal(await button(page, 'Account').textContent(), MARKUP);
    assert.equal(await page.locator('img[src=x], b').count(), 0);
  });

  scenario(
    'explains the wait after repeated failures',
    { ...signedOut, expected: /status of (401|429)/ },
    async (page, daemon) => {
      await daemon.api('/users', { name: 'forgetful', role: 'viewer', password: PASSWORD });
      await fillSignIn(page, 'forgetful', 'a wrong password');
      await page.getByText('The name or the password is wrong').waitFor();
      for (let status = 401; status === 401; ) {
        [status] = await Promise.all([
          page.waitForResponse(/login$/).then((reply) => reply.status()),
          button(page, 'Sign in').click(),
        ]);
      }
      assert.match(await page.getByRole('timer').innerText(), /^Try again in \d+ s\.$/);
      await page.getByText('You can try again now').waitFor();
      await fillSignIn(page, 'forgetful', PASSWORD);
      await card(page, 'ch1').waitFor();
    },
  );

  scenario(
    "changes one's own password, and stays signed in",
    { ...signedOut, expected: /status of 400/ },
    async (page, daemon) => {
      await daemon.api('/users', { name: 'Zoë', role: 'viewer', password: PASSWORD });
      await fillSignIn(page, 'Zoë', PASSWORD);
      await button(page, 'Account').click();
      await link(page, 'Change password').click();
      await field(page, 'Current password').fill('not my password');
      await field(page, 'New password').fill('a better password');
      await field(page, 'New password again').fill('a bitter password');
      await page.getByText('The two passwords differ').waitFor();
      assert.ok(await button(page, 'Change password').isDisabled());
      await field(page, 'New password again').fill('a better password');
      await button(page, 'Change password').click();
      await page.getByText('That is not your password').waitFor();
      await checkLooks(page, 'settings-account');
      await field(page, 'Current password').fill(PASSWORD);
      await button(page, 'Change password').click();
      await page.getByText('Your password is changed').waitFor();
      await signOut(page);
      await fillSignIn(page, 'Zoë', 'a better password');
      await region(page, 'Your password').waitFor();
    },
  );

  scenario(
    'leads from an ended session back to the page, with what was typed',
    { ...signedOut, expected: /status of 401/ },
    async (page, daemon) => {
      const { id } = await daemon.api('/users', { name: 'Ada', role: 'admin', password: PASSWORD });
      await open(page, '#/settings?tab=tokens');
      await fillSignIn(page, 'Ada', PASSWORD);
      await button(page, 'Make a token').click();
      const typed = field(page.getByRole('dialog', { name: 'Make a token' }), 'Name');
      await typed.fill('half a thought');

      await daemon.api(`/users/${id}`, { password: 'set by another admin' }, 'PATCH');
      await page.getByText('Your session has ended').waitFor();
      await page.keyboard.press('Escape');
      await fillSignIn(page, 'Ada', 'set by another admin');
      await form(page).waitFor({ state: 'detached' });
      assert.equal(await typed.inputValue(), 'half a thought');
      await button(page, 'Make token').click();
      await field(page, 'Secret').waitFor();
    },
  );

  scenario(
    'takes the controls away when a role is lowered',
    { ...signedOut, at: null, expected: /status of 403/ },
    async (page, daemon) => {
      const { id } = await daemon.api('/users', { name: 'Bo', role: 'admin', password: PASSWORD });
      await signIn(page.context(), daemon, { name: 'Bo', password: PASSWORD });
      await open(page, '#/settings?tab=alerts');
      await region(page, 'Where alarms go').waitFor();
      await daemon.api(`/users/${id}`, { role: 'viewer' }, 'PATCH');
      await page.getByText('need the admin role').waitFor();
      assert.ok(await button(page, 'Emergency stop').isDisabled());
    },
  );

  scenario('keeps the session across a restart', { expected: DAEMON_AWAY }, async (page, daemon) => {
    await card(page, 'ch1').waitFor();
    await daemon.stop('SIGKILL');
    await page.getByText('No live data').waitFor();
    await daemon.start();
    await page.getByText('No live data').waitFor({ state: 'detached' });
    assert.equal(await form(page).count(), 0);
  });

  scenario('lets an operator run the rack, but not its settings', { role: 'operator' }, async (page) => {
    assert.equal(await link(page, 'Start a run on ch2').getAttribute('href'), '#/new?channel=ch2');
    await button(page, 'Emergency stop').click();
    await button(page, 'Stop everything').click();
    await button(page, 'Clear fault on ch2').click();
    await showsState(card(page, 'ch2'), 'idle');
    await link(page, 'Settings').click();
    await page.getByText('need the admin role').waitFor();
    assert.equal(await page.getByRole('tab').count(), 0);
  });

  scenario('lets a viewer only look', { role: 'viewer' }, async (page, daemon) => {
    await daemon.api('/emergency-stop', {});
    await daemon.api('/channels/ch2/clear', {});
    await showsState(card(page, 'ch1'), 'faulted');
    await showsState(card(page, 'ch2'), 'idle');
    for (const name of ['Emergency stop', 'Clear fault on ch1', 'Clear all']) {
      assert.ok(await button(page, name).isDisabled(), name);
      assert.equal(await button(page, name).getAttribute('title'), 'This needs the operator role.');
    }
    assert.equal(await page.getByRole('link', { name: 'Start a run' }).count(), 0);
  });
});
