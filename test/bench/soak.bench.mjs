// Two workers against one. With a length, instead memory and disk over a long soak:
//   node test/bench/soak.bench.mjs 20m
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseDurationMs } from '../../dist/cli/duration.js';
import { grouped } from '../../dist/history/words.js';
import { MAIN } from './support/command.mjs';
import { PausedSoak } from './support/paused-soak.mjs';
import { reportRatio } from './support/target.mjs';

const PROTOCOL = 'paxos-two-field';
const TURNS = 10;
const TURN_SECONDS = 1.5;
const LEAST_GAIN = 1.7;
const SAMPLES = 20;

const folder = mkdtempSync(join(tmpdir(), 'squall-bench-'));
try {
  if (process.argv[2]) await endurance(process.argv[2]);
  else await scaling();
} finally {
  rmSync(folder, { recursive: true });
}

function soakJson(workers) {
  const args = [MAIN, 'soak', PROTOCOL, '--seeds=20000', `--workers=${workers}`, `--out=${workers}`, '--json'];
  return JSON.parse(spawnSync(process.execPath, args, { cwd: folder }).stdout);
}

async function scaling() {
  for (const protocol of ['paxos-three-field', 'raft']) {
    const soaks = [1, 2].map((workers) => new PausedSoak(protocol, workers));
    for (let turn = 0; turn < TURNS; turn++) for (const soak of soaks) await soak.runFor(TURN_SECONDS);
    const [one, two] = [await soaks[0].rate(), await soaks[1].rate()];
    const measured = `${grouped(two)} events/s on two workers, and ${grouped(one)} on one`;
    reportRatio(`${protocol} for ${TURNS * TURN_SECONDS} s`, measured, two / one, { least: LEAST_GAIN });
  }
  const counts = ({ seconds: _, dir: __, ...rest }) => rest;
  assert.deepEqual(counts(soakJson(2)), counts(soakJson(1)));
  console.log(`20,000 seeds of ${PROTOCOL} give the same counts and failing seeds on one worker and on two`);
}

async function endurance(length) {
  const everyMs = parseDurationMs(length, 'The length') / SAMPLES;
  const args = [MAIN, 'soak', PROTOCOL, 'paxos', 'scylla-paxos', '--workers=2', `--for=${length}`, '--out=night'];
  const soak = spawn(process.execPath, args, { cwd: folder, stdio: ['ignore', 'pipe', 'ignore'] });
  const startMs = performance.now();
  const timer = setInterval(() => {
    const seconds = String(Math.round((performance.now() - startMs) / 1000)).padStart(6);
    console.log(`${seconds} s  ${residentMb(soak.pid)} MB resident, ${diskKb()} kB on disk`);
  }, everyMs);
  const [output] = await Promise.all([soak.stdout.toArray(), once(soak, 'close')]);
  clearInterval(timer);
  console.log(`${/^Soak: .*/m.exec(output.join(''))} ${diskKb()} kB on disk, with the failures that were kept.`);
}

/** Of the command and the process that holds its threads, together. */
function residentMb(pid) {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' });
  const rows = table.split('\n').map((row) => row.trim().split(/\s+/).map(Number));
  return Math.round(rows.reduce((sum, [own, parent, kb]) => sum + (own === pid || parent === pid ? kb : 0), 0) / 1024);
}

function diskKb() {
  const sizes = readdirSync(folder, { recursive: true }).map((name) =>
    statSync(join(folder, name), { throwIfNoEntry: false }),
  );
  return Math.round(sizes.reduce((sum, entry) => sum + (entry?.isFile() ? entry.size : 0), 0) / 1024);
}
