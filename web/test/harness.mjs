// A demo daemon and a browser for the tests.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

export const PATIENCE_MS = 120_000;

const binary = process.env.CELLBENCH ?? fileURLToPath(new URL('../../build/cellbench', import.meta.url));

export async function startDemo(dataDir, listen = '127.0.0.1:0') {
  const webRoot = process.env.CELLBENCH_WEB_ROOT;
  const args = ['demo', '--listen', listen, '--data', dataDir, ...(webRoot ? ['--web-root', webRoot] : [])];
  const child = spawn(binary, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const link = await new Promise((resolve, reject) => {
    const timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MS).unref();
    child.on('error', reject);
    child.on('close', () => reject(new Error(`the demo ended without printing a link:\n${log}`)));
    createInterface(child.stdout).on('line', (line) => {
      const found = /http:\/\/127\.0\.0\.1:\d+\/#token=\S+/.exec(line);
      if (!found) return;
      clearTimeout(timer);
      resolve(new URL(found[0]));
    });
  });
  const token = link.hash.slice('#token='.length);
  return {
    link: link.href,
    origin: link.origin,
    host: link.host,
    token,
    /** A GET or, given a body, a POST. */
    async api(path, body) {
      const response = await fetch(`${link.origin}/api/v1${path}`, {
        method: body ? 'POST' : 'GET',
        headers: { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' },
        body: body && JSON.stringify(body),
      });
      if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
      return response.json();
    },
    async stop() {
      if (child.exitCode !== null || child.signalCode !== null) return;
      const timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MS);
      child.kill('SIGTERM');
      await once(child, 'exit');
      clearTimeout(timer);
    },
  };
}

export function launchBrowser() {
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));
  if (!executablePath) throw new Error('chromium is not on PATH');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** The first truthy result of `probe`. */
export async function eventually(what, probe, patience_ms = PATIENCE_MS) {
  for (const deadline_ms = Date.now() + patience_ms; Date.now() < deadline_ms; await sleep(250)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${what}`);
}
