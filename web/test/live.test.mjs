import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import {
  button,
  card,
  changes,
  checkLooks,
  DAEMON_AWAY,
  eventually,
  LONG_REST,
  projectFile,
  region,
  showsState,
  startEmulated,
  startServe,
  suite,
} from './harness.mjs';

/** Stands between the browser and the daemon. It knows the open streams, and never answers what `holds` picks. */
async function withRelay(daemon, steps) {
  const relay = { streams: new Set(), held: new Set(), holds: () => false };
  const track = (set, response) => set.add(response.on('close', () => set.delete(response)));
  const server = createServer((request, response) => {
    if (relay.holds(request)) return track(relay.held, response);
    const { method, headers, url } = request;
    const onward = forward(daemon.origin + url, { method, headers }, (reply) => {
      reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      response.mute = () => reply.unpipe();
      if (url.startsWith('/api/v1/live') && !response.destroyed) track(relay.streams, response);
    });
    response.on('close', () => onward.destroy());
    return request.pipe(onward.on('error', () => response.destroy()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  relay.origin = `http://127.0.0.1:${server.address().port}`;
  try {
    await steps(relay);
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

/** Playwright keeps every page visible. */
const setHidden = (page, hidden) =>
  page.evaluate(`
  Object.defineProperty(document, 'hidden', { value: ${hidden}, configurable: true });
  document.dispatchEvent(new Event('visibilitychange'));`);

const clock = (page) => page.locator('.clock');
const banner = (page) => page.getByText('No live data');
const relayed = { at: null, expected: DAEMON_AWAY };

suite('the live connection', startServe, ({ scenario }) => {
  scenario(
    'looks stale while the daemon is away, and recovers by itself',
    { expected: DAEMON_AWAY },
    async (page, daemon) => {
      await daemon.api('/runs', { channel: 'ch1', cell: 'ncr18650b', protocol: LONG_REST });
      await showsState(card(page, 'ch1'), 'running');
      await checkLooks(page, 'rack-4');
      await daemon.stop();
      await banner(page).waitFor();
      assert.equal(await page.locator('main.stale').count(), 1);
      await checkLooks(page, 'rack-stale');
      await button(page, 'Emergency stop').click();
      await button(page, 'Stop everything').click();
      await page.getByText('use the hardware stop').waitFor();

      await daemon.start();
      await banner(page).waitFor({ state: 'detached' });
      await changes(card(page, 'ch1').locator('.step'));
    },
  );

  scenario('replaces a stream that falls silent, and misses no alarm', relayed, (page, daemon) =>
    withRelay(daemon, async (relay) => {
      await page.goto(relay.origin);
      await changes(clock(page));
      for (const stream of relay.streams) stream.mute();
      await daemon.api('/alerts/test', {});
      await banner(page).waitFor();
      await page.locator('.toast.alarm', { hasText: 'is testing the alerts' }).waitFor();
      await banner(page).waitFor({ state: 'detached' });
      await region(page, 'Events').getByText('is testing the alerts').waitFor();
    }),
  );

  scenario('holds one stream for seven windows, and none while they are hidden', relayed, (page, daemon) =>
    withRelay(daemon, async (relay) => {
      const pages = [page];
      while (pages.length < 7) pages.push(await page.context().newPage());
      for (const one of pages) {
        await one.goto(`${relay.origin}/#/settings?tab=account`);
        await clock(one).waitFor();
      }
      await eventually('a single stream', () => relay.streams.size === 1);
      await pages.shift().close();
      await Promise.all(pages.map((one) => changes(clock(one))));
      await eventually('a single stream again', () => relay.streams.size === 1);

      for (const one of pages) await setHidden(one, true);
      await eventually('no stream', () => relay.streams.size === 0);
      await setHidden(pages[3], false);
      await changes(clock(pages[3]));
    }),
  );

  // Last, because it leaves the rack faulted.
  scenario('gets the emergency stop past requests that hold every connection', relayed, (page, daemon) =>
    withRelay(daemon, async (relay) => {
      await page.goto(`${relay.origin}/#/settings?tab=account`);
      await clock(page).waitFor();
      relay.holds = ({ url }) => url.startsWith('/api/v1/audit');
      const others = [];
      while (others.length < 6) others.push(await page.context().newPage());
      for (const other of others) {
        // Else the requests' own time limit would free the connections.
        await other.addInitScript('AbortSignal.timeout = () => new AbortController().signal');
        await other.goto(page.url());
        await clock(other).waitFor();
      }
      for (const other of others) await other.getByRole('tab', { name: 'Audit log' }).click();
      await eventually('six busy connections', () => relay.held.size + relay.streams.size === 6);

      await button(page, 'Emergency stop').click();
      await button(page, 'Stop everything').click();
      await eventually('the stop', async () =>
        (await daemon.api('/channels')).every(({ fault }) => fault?.code === 'emergency_stop'),
      );
    }),
  );
});

const ONE_SUPPLY = {
  devices: { psu: { driver: 'ea-psb-modbus', address: '127.0.0.1:502' } },
  channels: { ch1: { cycler: 'psu' } },
};

suite(
  'an instrument that stops answering',
  () => startEmulated(ONE_SUPPLY),
  ({ scenario }) => {
    scenario('is named first, and its last sample looks old', {}, async (page, daemon) => {
      await daemon.api('/runs', { channel: 'ch1', cell: 'ncr18650b', protocol: LONG_REST });
      await card(page, 'ch1')
        .getByText(/^\d\.\d{3} V$/)
        .waitFor();
      await card(page, 'ch1').getByText('No temperature sensor').waitFor();
      daemon.cause('psu:hang');
      await page.getByRole('alert').getByText('psu does not answer').waitFor();
      await card(page, 'ch1')
        .locator('.stale')
        .getByText(/^Last sample .* ago$/)
        .waitFor();
      await showsState(card(page, 'ch1'), 'offline');
      assert.match(await region(page, 'Devices').innerText(), /psu\s+no link/);
      assert.equal(await banner(page).count(), 0);
      await checkLooks(page, 'rack-link-down');

      daemon.cause('psu:none');
      await region(page, 'Devices').getByText('answers', { exact: true }).waitFor();
      await card(page, 'ch1').getByText('Last sample').waitFor({ state: 'detached' });
    });
  },
);

const PACK = {
  devices: {
    ...ONE_SUPPLY.devices,
    bms: {
      driver: 'can-bms',
      address: 'can0',
      preset: 'foxbms',
      cell_count: 8,
      dbc: projectFile('tests/drivers/can/fox.dbc'),
    },
  },
  channels: { ch1: { cycler: 'psu', bms: 'bms' } },
};

suite(
  'a pack under a BMS',
  () => startEmulated(PACK, ['--cell', 'ncr18650b-8s']),
  ({ scenario, open }) => {
    scenario(
      "shows each cell's live voltage, and the recorded one once the plots are held",
      {},
      async (page, daemon) => {
        const { id } = await daemon.api('/runs', { channel: 'ch1', cell: 'ncr18650b-8s', protocol: LONG_REST });
        await open(page, `#/runs/${id}`);
        const cells = region(page, 'Cell voltages');
        await cells.getByText('Now', { exact: true }).waitFor();
        await cells.getByText('8 of 8 cells').waitFor();
        const { signals } = await daemon.api('/channels/ch1');
        for (let cell = 1; cell <= 8; ++cell) {
          await button(cells, `Cell ${cell}: ${signals[`bms.cell_${cell}_v`].toFixed(3)} V`).waitFor();
        }
        await button(page, 'Hold').click();
        await cells.getByText(/^At run time/).waitFor();
      },
    );
  },
);
