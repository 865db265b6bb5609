// A soak on one worker against a bare event loop, and the same protocol loaded as a user's module against both.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { grouped } from '../../dist/history/words.js';
import { timedNode } from './support/command.mjs';
import { PausedSoak } from './support/paused-soak.mjs';
import { reportRatio } from './support/target.mjs';

const FLOOR = fileURLToPath(new URL('./support/event-floor.mjs', import.meta.url));
const TURNS = 15;
const TURN_SECONDS = 2;
const TARGETS = { 'paxos-three-field': 1 / 4, 'scylla-paxos': 1 / 8, raft: 1 / 8 };

const folder = mkdtempSync(join(tmpdir(), 'squall-bench-'));
try {
  for (const [name, least] of Object.entries(TARGETS)) {
    // A copy is not in the catalogue, so it gets all the guards of a user's protocol.
    const module = join(folder, `${name}.mjs`);
    const source = `import { loadProtocol } from 'squall-sim'; export default { ...(await loadProtocol('${name}')) };`;
    writeFileSync(module, source);
    const soaks = [name, module].map((protocol) => new PausedSoak(protocol, 1));
    let secondsAnEvent = 0;
    for (let turn = 0; turn < TURNS; turn++) {
      secondsAnEvent += 1 / Number(timedNode([FLOOR]).stdout) / TURNS;
      for (const soak of soaks) await soak.runFor(TURN_SECONDS);
    }
    const [floor, rate, guarded] = [1 / secondsAnEvent, await soaks[0].rate(), await soaks[1].rate()];
    reportRatio(name, `${grouped(rate)} events/s against the bare loop's ${grouped(floor)}`, rate / floor, { least });
    reportRatio(`${name} as a user's module`, `${grouped(guarded)} events/s`, guarded / rate, { least: 0.5 });
  }
} finally {
  rmSync(folder, { recursive: true });
}
