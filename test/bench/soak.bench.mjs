// The pool against a bare loop, and two workers against one. With a length, also memory and disk over a long soak:
//   node test/bench/soak.bench.mjs 20m
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { grouped } from '../../dist/report/words.js';
import { parseDurationMs } from '../../dist/search/duration.js';
import { loadExperiment } from '../../dist/search/experiment.js';
import { runTrial } from '../../dist/search/trial.js';
import { MAIN } from './support/command.mjs';

const PROTOCOL = 'paxos-two-field';
const SEEDS = 200_000;
const SAMPLES = 20;

const folder = mkdtempSync(join(tmpdir(), 'squall-bench-'));
try {
  if (process.argv[2]) await endurance(process.argv[2]);
  else await scaling();
} finally {
  rmSync(folder, { recursive: true });
}

async function scaling() {
  const bare = await bareLoop();
  const [one, two] = [1, 2].map((workers) => {
    const flags = [`--seeds=${SEEDS}`, `--workers=${workers}`, `--out=${workers}`, '--json'];
    const { stdout } = spawnSync(process.execPath, [MAIN, 'soak', PROTOCOL, ...flags], { cwd: folder });
    return JSON.parse(stdout);
  });
  const counts = ({ seconds: _, dir: __, ...rest }) => rest;
  assert.deepEqual(counts(two), counts(one));
  assert.equal(one.events, bare.events);
  const rate = ({ events, seconds }) => events / seconds;
  console.log(`${PROTOCOL}, ${grouped(SEEDS)} seeds; the same counts and failing seeds on one worker and on two`);
  console.log(`bare loop  ${grouped(rate(bare))} events/s`);
  console.log(`1 worker   ${grouped(rate(one))} events/s, ${(rate(one) / rate(bare)).toFixed(2)} of the bare loop`);
  console.log(`2 workers  ${grouped(rate(two))} events/s, ${(rate(two) / rate(one)).toFixed(2)} times one worker`);
}

async function bareLoop() {
  const experiment = await loadExperiment({ protocol: PROTOCOL });
  const startMs = performance.now();
  let events = 0;
  for (let seed = 1; seed <= SEEDS; seed++) events += runTrial(experiment, String(seed)).steps;
  return { events, seconds: (performance.now() - startMs) / 1000 };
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
