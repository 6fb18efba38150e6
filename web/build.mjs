// Usage: node build.mjs [OUTDIR]. Writes the four files that the daemon embeds.
import { copyFile, mkdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = dirname(fileURLToPath(import.meta.url));
const outDir = resolve(process.argv[2] ?? join(root, 'dist'));

await mkdir(outDir, { recursive: true });
await build({
  absWorkingDir: root,
  entryPoints: { app: 'src/main.tsx' },
  outdir: outDir,
  bundle: true,
  minify: true,
  format: 'esm',
  loader: { '.woff2': 'binary' },
  target: 'es2022',
  logLevel: 'warning',
});
for (const name of ['index.html', 'favicon.svg']) {
  await copyFile(join(root, 'src', name), join(outDir, name));
}
