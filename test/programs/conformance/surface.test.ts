import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { TESTED_FOR } from '../../../programs/host/newer-node.ts';
import { project } from '../../library/support.ts';
import { scratch } from '../../support/cli.ts';
import { inSquall } from './harness.ts';

const FIXTURE = fileURLToPath(new URL('./fixtures/surface.cjs', import.meta.url));

test("every member of the real Node's modules, globals and classes is there, under its own name", async () => {
  const file = join(scratch(), 'surface.json');
  execFileSync(process.execPath, [FIXTURE, file], { stdio: 'ignore' });
  const rows = JSON.parse(readFileSync(file, 'utf8')).filter(([path]) => !path.some((name) => TESTED_FOR.test(name)));
  expect(rows.length).toBeGreaterThan(5000);
  const lines = await inSquall(FIXTURE, { env: { SURFACE: JSON.stringify(rows) }, durationMs: 10 });
  expect(lines).toEqual([`compared ${rows.length}`]);
});

test.each([
  ["require('node:fs').globSync('*')", 'fs.globSync'],
  ["require('node:crypto').createDiffieHellman(512)", 'crypto.createDiffieHellman'],
  ["require('node:repl').builtinModules.length", 'repl.builtinModules'],
  ["require('node:inspector').Session.prototype.connect()", 'inspector.Session.prototype.connect'],
  ["process.binding('tcp_wrap')", 'process.binding\\S+'],
  ["process.binding('stream_wrap').WriteWrap", 'process.binding\\S+WriteWrap'],
  ["new WebSocket('ws://n1')", 'WebSocket'],
  ["require('node:zlib').zstdCompressSync('a')", 'zstdCompressSync'],
])('%s is refused by name', async (source, name) => {
  const running = inSquall(join(project({ 'main.cjs': source }), 'main.cjs'), { durationMs: 10 });
  await expect(running).rejects.toThrow(new RegExp(`uses ${name} .*which Squall cannot simulate`));
});
