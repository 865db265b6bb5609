// The CASPaxos example's steps in a second of processor time, beside those of version 0.1.0, built from git's history.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { grouped } from '../../dist/history/words.js';
import { timedNode } from './support/command.mjs';
import { reportRatio } from './support/target.mjs';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const FIRST_VERSION = 'd013133';
const REPORT_USAGE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.cpuUsage())))`;

/** Both scripts run the same 2,000 seeds, and print how many steps those took. */
function stepRate(script) {
  const { status, stdout, stderr } = timedNode(['--import', REPORT_USAGE, script]);
  const { user, system } = JSON.parse(stderr);
  console.log(stdout);
  if (status !== 0) process.exitCode = 1;
  return (1e6 * Number(/(\d+) steps/.exec(stdout)[1])) / (user + system);
}

function rateOfFirstVersion() {
  const archive = spawnSync('git', ['archive', FIRST_VERSION], { cwd: ROOT, maxBuffer: Infinity });
  if (archive.status !== 0) return undefined;
  const cwd = mkdtempSync(join(tmpdir(), 'squall-bench-'));
  try {
    execFileSync('tar', ['-x'], { cwd, input: archive.stdout });
    symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
    execFileSync('npm', ['run', '--silent', 'build'], { cwd });
    console.log('Version 0.1.0:');
    return stepRate(join(cwd, 'test/bench/maelstrom.bench.mjs'));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

const rate = stepRate(join(ROOT, 'test/bench/support/caspaxos.mjs'));
const measured = `${grouped(rate)} steps a second of processor time`;
const first = rateOfFirstVersion();
if (first) reportRatio('caspaxos.js', `${measured}, against ${grouped(first)} in 0.1.0`, rate / first, { least: 3 });
else console.log(`${measured}. There is no ratio, since git does not have the commit ${FIRST_VERSION} here.`);
