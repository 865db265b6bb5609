// `squall check` as a whole process on generated histories. SQUALL_SEED picks other histories.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MAIN } from './support/command.mjs';
import { registerHistory } from './support/register-history.mjs';
import { SERIAL_OPERATIONS, serialHistory } from './support/serial-history.mjs';

const MOST_RUNS = 5;
const ENOUGH_SECONDS = 5;

// The first two limits are a tenth of Porcupine's time on one machine. docs/figures.md has its times on another.
const ROWS = [
  { ops: 1e3, clients: 20, corrupt: true, limitSeconds: 0.55 },
  { ops: 1e5, clients: 5, corrupt: true, limitSeconds: 1.06 },
  { ops: 1e3, clients: 50, limitSeconds: 5 },
  { ops: 1e4, clients: 20, corrupt: true, limitSeconds: 5 },
  { ops: 1e4, clients: 5, info: 0.01, corrupt: true, limitSeconds: 5 },
  { ops: 1e5, clients: 20, info: 0.01, limitSeconds: 15 },
  { ops: 1e5, clients: 50, info: 0.05, unique: true, corrupt: true, limitSeconds: 5 },
];

// The least that any checker in Node must do: read the file and parse each line.
const PARSE_FLOOR = `
  let tail = '';
  require('node:fs').createReadStream(process.argv[1], { encoding: 'utf8', highWaterMark: 2 ** 20 }).on('data', (text) => {
    const end = text.lastIndexOf('\\n');
    for (const line of (tail + text.slice(0, end)).split('\\n')) JSON.parse(line);
    tail = text.slice(end + 1);
  });`;
const REPORT_MEMORY = `data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))`;

const folder = mkdtempSync(join(tmpdir(), 'squall-bench-'));
const file = join(folder, 'history.ndjson');

/** The fastest of a few runs, with its peak resident memory. */
function measure(args, expectedStatus) {
  const runs = [];
  while (runs.length < MOST_RUNS && runs.reduce((sum, { seconds }) => sum + seconds, 0) < ENOUGH_SECONDS) {
    const start = performance.now();
    const { status, stderr } = spawnSync(process.execPath, ['--import', REPORT_MEMORY, ...args], { encoding: 'utf8' });
    if (status !== expectedStatus) throw new Error(`Exit status ${status}, not ${expectedStatus}: ${stderr}`);
    runs.push({ seconds: (performance.now() - start) / 1000, megabytes: stderr.trim().split('\n').at(-1) / 1024 });
  }
  return runs.reduce((best, run) => (run.seconds < best.seconds ? run : best));
}

function check(shape) {
  writeFileSync(file, `${registerHistory({ seed: process.env.SQUALL_SEED ?? '1', ...shape }).join('\n')}\n`);
  return measure([MAIN, 'check', file], shape.corrupt ? 1 : 0);
}

function report({ ops, clients, info, unique, corrupt, timed }, { seconds, megabytes }, remark) {
  const traits = [info && `${100 * info}% info`, unique && 'unique values', corrupt && 'corrupt', timed && 'timed'];
  const name = [`1e${Math.log10(ops)} ops`, `${clients} clients`, ...traits.filter(Boolean)].join(', ');
  console.log(
    `${name.padEnd(54)}${seconds.toFixed(2).padStart(6)} s ${megabytes.toFixed(0).padStart(5)} MB   ${remark}`,
  );
}

function against(target, met) {
  if (!met) process.exitCode = 1;
  return `target ${target}: ${met ? 'met' : 'MISSED'}`;
}

try {
  for (const row of ROWS) {
    const result = check(row);
    report(row, result, against(`${row.limitSeconds} s`, result.seconds <= row.limitSeconds));
  }
  for (const timed of [false, true]) {
    const shape = { ops: 1e6, clients: 5, timed };
    const result = check(shape);
    const ratio = result.seconds / measure(['-e', PARSE_FLOOR, file], 0).seconds;
    const verdict = timed ? 'no target' : against('2× and 600 MB', ratio <= 2 && result.megabytes <= 600);
    report(shape, result, `${ratio.toFixed(2)}× the parse floor, ${verdict}`);
  }

  console.log('\nTen times the history, with the cost of starting up taken off:');
  const empty = check({ ops: 1, clients: 1 });
  for (const shape of [
    { clients: 20, info: 0.01 },
    { clients: 50, info: 0.05, unique: true, corrupt: true },
  ]) {
    const [short, long] = [1e5, 1e6].map((ops) => check({ ...shape, ops }));
    const growth = (field) => ((long[field] - empty[field]) / (short[field] - empty[field])).toFixed(1);
    report(
      { ...shape, ops: 1e6 },
      long,
      `${growth('seconds')}× the time and ${growth('megabytes')}× the memory of 1e5`,
    );
  }

  console.log('\nThe same for the models that need no search:');
  for (const model of Object.keys(SERIAL_OPERATIONS)) {
    const [short, long] = [5e4, 5e5].map((ops) => {
      writeFileSync(file, serialHistory(model, ops));
      return measure([MAIN, 'check', file, '--model', model], 0).seconds;
    });
    const growth = ((long - empty.seconds) / (short - empty.seconds)).toFixed(1);
    console.log(`${`${model}, 5e5 ops`.padEnd(54)}${long.toFixed(2).padStart(6)} s   ${growth}× the time of 5e4`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
