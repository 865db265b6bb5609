// What a report adds to recording a run: node test/bench/report.bench.mjs
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { columns, grouped } from '../../dist/history/words.js';
import { writeReport } from '../../dist/report/run/page.js';
import { loadExperiment } from '../../dist/trial/experiment.js';
import { recordSeed } from '../../dist/trial/saved-run.js';

function cpuMs(work) {
  const start = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(start);
  return [(user + system) / 1000, result];
}

const dir = mkdtempSync(join(tmpdir(), 'squall-bench-'));
const rows = [['steps', 'recording, CPU ms', 'report of its start', 'report of its end', 'page, kB']];
try {
  for (const minutes of [1, 5, 25]) {
    const experiment = await loadExperiment({ protocol: 'scylla-paxos', faults: { durationMs: minutes * 60_000 } });
    const [recordingMs, { record }] = cpuMs(() => recordSeed(experiment, '5', { dir }));
    const shares = [1, record.steps].map((around) => cpuMs(() => writeReport(dir, { around }))[0] / recordingMs);
    rows.push([
      grouped(record.steps),
      grouped(recordingMs),
      ...shares.map((share) => `${share.toFixed(2)} × that`),
      grouped(statSync(join(dir, 'report.html')).size / 1000),
    ]);
  }
} finally {
  rmSync(dir, { recursive: true });
}
console.log(columns(rows).join('\n'));
