// Usage: node ui.bench.mjs DATA_FOLDER. Times the UI on a year at 1 Hz, which it puts into the folder if that has no
// database. Exits 1 if a limit is missed.
/* global document, addEventListener, requestAnimationFrame, MutationObserver */
import { readdir, readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { drawnRange, startCampaign } from './campaign.mjs';
import { DESKTOP, launchBrowser } from './harness.mjs';

const LIMITS = { paint_ms: 1000, zoom_ms: 200, bundle_kb: 400 };
const PASSES = 3;

/** In the page: notes the time of each gesture, and of the frame that has every plot drawn from new values. */
function watchPlots() {
  const times = (globalThis.times = { shown: '' });
  for (const name of ['pointerup', 'wheel', 'keydown']) {
    addEventListener(name, (event) => Object.assign(times, { gesture_ms: event.timeStamp, drawn_ms: undefined }), true);
  }
  new MutationObserver(() => {
    const ranges = new Set(
      [...document.querySelectorAll('.lane')].map((lane) => lane.querySelector('[data-drawn]')?.dataset.drawn),
    );
    const [range] = ranges;
    if (ranges.size !== 1 || !range || range === times.shown) return;
    times.shown = range;
    requestAnimationFrame(() =>
      setTimeout(() => {
        times.drawn_ms = performance.now();
        times.onDrawn?.();
      }),
    );
  }).observe(document, { subtree: true, attributeFilter: ['data-drawn'] });
}

const drawn = (page) =>
  page.evaluate(
    () =>
      new Promise((resolve, reject) => {
        const { times } = globalThis;
        times.onDrawn = () => resolve({ gesture_ms: times.gesture_ms, drawn_ms: times.drawn_ms });
        if (times.drawn_ms) times.onDrawn();
        setTimeout(() => reject(new Error('the plots were not drawn')), 60_000);
      }),
  );
const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];
const ms = (value) => `${Math.round(value)} ms`;
const summary = (times_ms) => `median ${ms(median(times_ms))}, slowest ${ms(Math.max(...times_ms))}`;

function lengthOf(span_s) {
  const [unit_s, unit] = [
    [86_400, 'days'],
    [3600, 'h'],
    [60, 'min'],
    [1, 's'],
  ].find(([size_s]) => span_s >= size_s) ?? [0.001, 'ms'];
  return `${Number((span_s / unit_s).toPrecision(2))} ${unit}`;
}

/** Of the daemon and all of the browser's processes, which unlike the wall clock says something on a busy machine. */
async function cpu_ms(daemon, devTools) {
  const { processInfo } = await devTools.send('SystemInfo.getProcessInfo');
  let total_ns = 0;
  for (const pid of [daemon.pid, ...processInfo.map(({ id }) => id)]) {
    for (const thread of await readdir(`/proc/${pid}/task`).catch(() => [])) {
      total_ns += parseInt(await readFile(`/proc/${pid}/task/${thread}/schedstat`, 'utf8').catch(() => '0'));
    }
  }
  return total_ns / 1e6;
}

/** A new window keeps the browser busy for a while with work of its own. */
async function untilIdle(readCpu_ms) {
  for (let tries = 0; tries < 30; ++tries) {
    const before_ms = await readCpu_ms();
    await sleep(500);
    if ((await readCpu_ms()) - before_ms < 50) return;
  }
}

async function bundle(daemon) {
  let size_kb = 0;
  for (const name of ['', 'app.js', 'app.css', 'favicon.svg']) {
    size_kb += gzipSync(await (await fetch(`${daemon.origin}/${name}`)).arrayBuffer()).length / 1000;
  }
  console.log(`the bundle: ${size_kb.toFixed(0)} kB gzipped`);
  return size_kb < LIMITS.bundle_kb;
}

async function openYear(daemon, browser, readCpu_ms) {
  const context = await browser.newContext({ viewport: DESKTOP });
  await context.request.post(`${daemon.origin}/api/v1/login`, {
    data: { token: daemon.token },
    headers: { Origin: daemon.origin },
  });
  await context.addInitScript(watchPlots);
  const page = await context.newPage();
  await untilIdle(readCpu_ms);
  await page.goto(`${daemon.origin}/#/runs/1`);
  const { drawn_ms } = await drawn(page);
  const paint_ms = await page.evaluate(() => performance.getEntriesByName('first-contentful-paint')[0].startTime);
  await page.locator('.lane').nth(3).locator('[data-drawn]').waitFor();
  return { page, paint_ms, drawn_ms };
}

/** From the whole year down to milliseconds, by each kind of gesture in turn. */
async function zooms(page, pass, readCpu_ms) {
  const { x, y, width } = await page.locator('.timeline-area').boundingBox();
  const [left, top] = [x + width * (0.25 + 0.2 * pass), y + 200];
  const gestures = [
    async () => {
      await page.mouse.down();
      await page.mouse.move(left + width / 4, top);
      return () => page.mouse.up();
    },
    () => () => page.mouse.wheel(0, -400),
    () => () => page.keyboard.press('+'),
  ];
  const results = [];
  while ((results.at(-1)?.span_s ?? Infinity) > 0.02) {
    await page.mouse.move(left, top);
    const finish = await gestures[results.length % gestures.length]();
    await untilIdle(readCpu_ms);
    await page.evaluate(() => (globalThis.times.drawn_ms = undefined));
    const before_ms = await readCpu_ms();
    await finish();
    const { gesture_ms, drawn_ms } = await drawn(page);
    results.push({
      wall_ms: drawn_ms - gesture_ms,
      cpu_ms: (await readCpu_ms()) - before_ms,
      ...(await drawnRange(page)),
    });
  }
  return results;
}

const daemon = await startCampaign(365, process.argv[2]);
const browser = await launchBrowser();
try {
  const devTools = await browser.newBrowserCDPSession();
  const readCpu_ms = () => cpu_ms(daemon, devTools);
  const { sample_count, cycles } = await daemon.api('/runs/1');
  console.log(
    `${sample_count.toLocaleString('en')} samples in ${cycles} cycles, with a BMS; four plots at ${DESKTOP.width} px`,
  );
  const [loads, passes] = [[], []];
  for (let pass = 0; pass < PASSES; ++pass) {
    const { page, ...load } = await openYear(daemon, browser, readCpu_ms);
    loads.push(load);
    passes.push(await zooms(page, pass, readCpu_ms));
    await page.context().close();
  }
  passes[0].forEach(({ span_s }, depth) => {
    const of = (key) => passes.flatMap((results) => results[depth]?.[key] ?? []);
    console.log(`a zoom to ${lengthOf(span_s)}: ${summary(of('wall_ms'))}, CPU time ${ms(median(of('cpu_ms')))}`);
  });
  const all_ms = passes.flat().map(({ wall_ms }) => wall_ms);
  const slowestPaint_ms = Math.max(...loads.map(({ paint_ms }) => paint_ms));
  console.log(`${all_ms.length} zooms, from the gesture to the plots redrawn from new values: ${summary(all_ms)}`);
  console.log(`with an empty cache, the first paint: ${summary(loads.map(({ paint_ms }) => paint_ms))}`);
  console.log(`and the whole year plotted: ${summary(loads.map(({ drawn_ms }) => drawn_ms))}`);
  const held = [await bundle(daemon), slowestPaint_ms <= LIMITS.paint_ms, Math.max(...all_ms) <= LIMITS.zoom_ms];
  process.exitCode = held.every(Boolean) ? 0 : 1;
} finally {
  await browser.close();
  await daemon.stop();
  await daemon.remove();
}
