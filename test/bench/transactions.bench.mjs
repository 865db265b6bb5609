// `squall check` on generated transactions, in CPU time. The generator and the floor lie outside the project.
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MAIN } from './support/command.mjs';

const TOOLS = fileURLToPath(new URL('../../../shared/bench', import.meta.url));
const REPORT_USAGE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;
const ROWS = [
  ['list-append', 'strict-serializable', 1e5],
  ['list-append', 'read-committed', 1e5],
  ['rw-register', 'strict-serializable', 1e5],
  ['list-append', 'strict-serializable', 1e6],
];

if (!existsSync(TOOLS)) {
  console.log('Skipped: the generator is not at ../shared/bench.');
  process.exit(0);
}

function measure(args, expectedStatus, runs) {
  const usages = Array.from({ length: runs }, () => {
    const { status, stderr } = spawnSync(process.execPath, ['--import', REPORT_USAGE, ...args], { encoding: 'utf8' });
    if (status !== expectedStatus) throw new Error(`Exit status ${status}, not ${expectedStatus}: ${stderr}`);
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split('\n').at(-1));
    return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
  });
  return usages.sort((a, b) => a.seconds - b.seconds)[0];
}

const folder = mkdtempSync(join(tmpdir(), 'squall-bench-'));
const file = join(folder, 'history.ndjson');
try {
  for (const [model, level, count] of ROWS) {
    const output = openSync(file, 'w');
    const flags = ['--model', model, '--level', level, '--txns', String(count)];
    spawnSync(process.execPath, [join(TOOLS, 'gen-txn.mjs'), ...flags], { stdio: ['ignore', output, 'inherit'] });
    closeSync(output);
    const runs = count > 1e5 ? 1 : 3;
    const { seconds, megabytes } = measure(
      [MAIN, 'check', file, '--model', model],
      Number(level === 'read-committed'),
      runs,
    );
    const ratio = seconds / measure([join(TOOLS, 'parse-floor.mjs'), file], 0, runs).seconds;
    const isMet = count > 1e5 ? megabytes <= 2048 : ratio <= 3;
    if (!isMet) process.exitCode = 1;
    const figures = `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB, ${ratio.toFixed(2)}× the parse floor`;
    console.log(
      `${count} ${model}, ${level}: ${figures}; target ${count > 1e5 ? '2 GB' : '3×'}: ${isMet ? 'met' : 'MISSED'}`,
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}
