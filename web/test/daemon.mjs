// Daemons for the browser tests, each with a data folder of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { cp, mkdtemp, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const PATIENCE_MS = Number(process.env.CELLBENCH_PATIENCE_MS ?? 120_000);
const STARTING_MS = 600_000;

export const projectFile = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const binary = process.env.CELLBENCH ?? projectFile('build/cellbench');

/** The first truthy result of `probe`. */
export async function eventually(what, probe, patience_ms = PATIENCE_MS) {
  for (const deadline_ms = Date.now() + patience_ms; Date.now() < deadline_ms; await sleep(100)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${what}`);
}

class Daemon {
  #child;
  #tokens = {};
  host = '127.0.0.1:0';

  constructor(folder, args) {
    this.folder = folder;
    this.dataDir = join(folder, 'data');
    this.args = args;
  }

  /** After `stop`, it comes back at the same address. */
  async start() {
    const webRoot = process.env.CELLBENCH_WEB_ROOT;
    const args = [
      ...this.args,
      '--listen',
      this.host,
      '--data',
      this.dataDir,
      ...(webRoot ? ['--web-root', webRoot] : []),
    ];
    const child = (this.#child = spawn(binary, args, { stdio: ['ignore', 'pipe', 'pipe'] }));
    const timer = setTimeout(() => child.kill('SIGKILL'), STARTING_MS).unref();
    let log = '';
    child.stderr.on('data', (text) => (log += text));
    this.host = await new Promise((resolve, reject) => {
      child.on('error', reject);
      child.on('close', () => reject(new Error(`the daemon ended without printing its address:\n${log}`)));
      // `serve` logs its address, and `demo` prints a link.
      for (const output of [child.stdout, child.stderr]) {
        createInterface(output).on('line', (line) => {
          const found = /http:\/\/(127\.0\.0\.1:\d+)/.exec(line);
          if (found) resolve(found[1]);
        });
      }
    });
    clearTimeout(timer);
    this.origin = `http://${this.host}`;
    this.token = (await readFile(join(this.dataDir, 'admin.token'), 'utf8')).trim();
    this.link = `${this.origin}/#token=${this.token}`;
    return this;
  }

  /** A GET or, given a body, a POST, as the admin. */
  async api(path, body, method = body ? 'POST' : 'GET') {
    const response = await fetch(`${this.origin}/api/v1${path}`, {
      method,
      headers: { Authorization: `Bearer ${this.token}`, 'Content-Type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return response.json();
  }

  /** A token with that role, made when it is first asked for. */
  async tokenOf(role) {
    if (role === 'admin') return this.token;
    return (this.#tokens[role] ??= (await this.api('/tokens', { name: `the tests' ${role}`, role })).secret);
  }

  get pid() {
    return this.#child.pid;
  }

  signal(name) {
    this.#child.kill(name);
  }

  async stop(signal = 'SIGTERM') {
    const child = this.#child;
    if (child.exitCode !== null || child.signalCode !== null) return;
    const timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MS);
    child.kill(signal);
    await once(child, 'exit');
    clearTimeout(timer);
  }

  async remove() {
    await this.stop('SIGKILL');
    await rm(this.folder, { recursive: true, force: true });
  }
}

const newFolder = () => mkdtemp(join(tmpdir(), 'cellbench-web-'));

/** `cellbench serve` in real time and with no runs, on a rack given as an object or as a file of the project. */
export async function startServe(rack = 'examples/racks/sim.json') {
  const folder = await newFolder();
  const file = typeof rack === 'string' ? projectFile(rack) : join(folder, 'rack.json');
  if (typeof rack !== 'string') await writeFile(file, JSON.stringify(rack));
  return new Daemon(folder, ['serve', '--rack', file]).start();
}

/** `cellbench serve` on `cellbench emulate` of a rack, with its `flags`. `cause('psu:hang')` gives a device a fault. */
export async function startEmulated(rack, flags = []) {
  const folder = await newFolder();
  const [given, emulated] = [join(folder, 'rack.json'), join(folder, 'emulated.json')];
  await writeFile(given, JSON.stringify(rack));
  const emulator = spawn(binary, ['emulate', '--rack', given, '--out', emulated, ...flags], {
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const daemon = new Daemon(folder, ['serve', '--rack', emulated]);
  try {
    await once(createInterface(emulator.stdout), 'line', { signal: AbortSignal.timeout(PATIENCE_MS) });
    await daemon.start();
  } catch (error) {
    emulator.kill('SIGKILL');
    throw error;
  }
  const remove = daemon.remove.bind(daemon);
  return Object.assign(daemon, {
    cause: (fault) => emulator.stdin.write(`${fault}\n`),
    remove: () => remove().finally(() => emulator.kill('SIGKILL')),
  });
}

/** The data folder of a demo whose head start is simulated and scored. It is made once for each build. */
async function demoSeed() {
  const { mtimeMs } = await stat(binary);
  const given = process.env.CELLBENCH_DEMO_SEED;
  const seed = given ?? projectFile(`web/node_modules/.cache/demo/${Math.round(mtimeMs)}`);
  if (existsSync(seed)) return seed;
  const demo = await new Daemon(await newFolder(), ['demo', '--speed', '1']).start();
  try {
    for (const { id, cycles } of await demo.api('/runs')) {
      await eventually(
        `the estimates of run ${id}`,
        async () => (await demo.api(`/runs/${id}/health`)).now?.cycle >= cycles - 2,
        STARTING_MS,
      );
    }
    await demo.stop();
    if (!given) await rm(dirname(seed), { recursive: true, force: true });
    await cp(demo.dataDir, `${seed}.part`, { recursive: true });
    await rename(`${seed}.part`, seed);
  } finally {
    await demo.remove();
  }
  return seed;
}

/** `cellbench demo`: runs 1 to 4 have 14 days of history on ch1 to ch4, and ch5 and ch6 are idle. */
export async function startDemo({ speed = 10 } = {}) {
  const seed = await demoSeed();
  const demo = new Daemon(await newFolder(), ['demo', '--speed', String(speed)]);
  await cp(seed, demo.dataDir, { recursive: true });
  return demo.start();
}
