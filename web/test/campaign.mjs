// A daemon with a long finished run, and what its plots show.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { projectFile, startServe } from './daemon.mjs';

/** Run 1 is that many days of tests/bench/campaign_cycle.h, a pack at 1 Hz. A `dataDir` is filled once. */
export async function startCampaign(days, dataDir) {
  const daemon = await startServe();
  await daemon.stop();
  daemon.dataDir = dataDir ?? join(daemon.folder, 'campaign');
  if (!existsSync(join(daemon.dataDir, 'cellbench.db'))) {
    const filler = join(dirname(process.env.CELLBENCH ?? projectFile('build/cellbench')), 'tests/fill_store');
    await promisify(execFile)(filler, [daemon.dataDir, String(days), 'campaign']);
  }
  return daemon.start();
}

/** The range of the values that the first plot has drawn. */
export async function drawnRange(page) {
  const [from_s, to_s] = (await page.locator('[data-drawn]').first().getAttribute('data-drawn')).split(' ').map(Number);
  return { from_s, to_s, span_s: to_s - from_s };
}
