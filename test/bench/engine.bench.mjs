// A soak on one worker against a bare event loop, and the same protocol loaded as a user's module against both.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { grouped } from '../../dist/report/terminal/words.js';
import { median, squallJson, timedNode } from './support/command.mjs';
import { reportRatio } from './support/target.mjs';

const FLOOR = fileURLToPath(new URL('./support/event-floor.mjs', import.meta.url));
const LENGTH = '30s';
const TARGETS = { 'paxos-three-field': 1 / 4, 'scylla-paxos': 1 / 8, raft: 1 / 8 };

function soakRate(protocol) {
  const { events, seconds } = squallJson('soak', protocol, '--workers=1', `--for=${LENGTH}`);
  return events / seconds;
}

const floorRate = () => median([1, 2, 3].map(() => Number(timedNode([FLOOR]).stdout)));

const folder = mkdtempSync(join(tmpdir(), 'squall-bench-'));
try {
  for (const [name, least] of Object.entries(TARGETS)) {
    // Before and after, since a shared machine's speed drifts.
    const [before, rate, after] = [floorRate(), soakRate(name), floorRate()];
    const floor = (before + after) / 2;
    reportRatio(name, `${grouped(rate)} events/s against the bare loop's ${grouped(floor)}`, rate / floor, { least });

    // A copy is not in the catalogue, so it gets all the guards of a user's protocol.
    const module = join(folder, `${name}.mjs`);
    const source = `import { loadProtocol } from 'squall-sim'; export default { ...(await loadProtocol('${name}')) };`;
    writeFileSync(module, source);
    const guarded = soakRate(module);
    reportRatio(`${name} as a user's module`, `${grouped(guarded)} events/s`, guarded / rate, { least: 0.5 });
  }
} finally {
  rmSync(folder, { recursive: true });
}
